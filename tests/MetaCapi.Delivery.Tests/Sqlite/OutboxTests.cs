using MetaCapi.Sqlite;

namespace MetaCapi.Delivery.Tests;

public sealed class OutboxTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly StateFile _state;
    private readonly Rig _rig = new(options => (options.BatchSize, options.MaxConcurrency, options.MaxRetries) = (10, 1, 0));

    public OutboxTests() => _state = StateFile.Open(_folder["state.db"]);

    private IEventOutbox Outbox => _state.Outbox;

    [Fact]
    public async Task A_drain_sends_its_pixels_events_in_order_and_ids_are_not_reused()
    {
        await AddAsync(Outbox, Rig.Leads(2), _rig.Clock, "222");
        await AddAsync(Outbox, Rig.Leads(25), _rig.Clock);

        var summary = await _rig.Client.DrainAsync(Outbox);
        await AddAsync(Outbox, Rig.Leads(1), _rig.Clock);

        Assert.Equal((25, 0, 0), summary.Counts());
        Assert.Equal(Rig.Numbers(1, 25), _rig.Sandbox.Events.Select(stored => Rig.RowOf(stored.Json)));
        Assert.Equal((2, 28), (await Outbox.CountAsync("222"), Assert.Single(await Outbox.ReadAsync(Rig.Pixel, 0, 10)).Id));
    }

    [Fact]
    public async Task What_an_outage_or_a_fatal_reply_kept_back_stays_for_the_next_drain()
    {
        await AddAsync(Outbox, Rig.Leads(40), _rig.Clock);
        _rig.Sandbox.Enqueue(SandboxFault.Html(502), SandboxFault.None(), SandboxFault.Fatal());

        await Assert.ThrowsAsync<CapiException>(() => _rig.Client.DrainAsync(Outbox, _rig.Recording));
        Assert.Equal((30, 0), (await Outbox.CountAsync(Rig.Pixel), _rig.Rejects.Count));
        await _rig.Client.DrainAsync(Outbox);

        Assert.Equal(Rig.Numbers(1, 40), _rig.StoredRows);
        Assert.Equal(0, await Outbox.CountAsync(Rig.Pixel));
    }

    [Fact]
    public async Task What_must_not_be_resent_moves_to_the_rejects()
    {
        await AddAsync(Outbox, Rig.Leads(2).Select(row => row.Id == "2" ? row.AsMessage() : row), _rig.Clock);
        await Outbox.AddAsync(Rig.Pixel, ["not json"u8.ToArray()]);
        _rig.Sandbox.Enqueue(SandboxFault.Error(100, 2804036), SandboxFault.CutAfterStoring());

        await _rig.Client.DrainAsync(Outbox, _rig.Recording);

        Assert.Equal([FailureKind.Refused, FailureKind.Unconfirmed, FailureKind.Invalid], _rig.Rejects.Select(row => row.Kind));
        Assert.Equal(0, await Outbox.CountAsync(Rig.Pixel));
    }

    [Fact]
    public async Task A_failed_event_stays_when_its_reject_cannot_be_saved()
    {
        await AddAsync(Outbox, Rig.Leads(1), _rig.Clock);
        _rig.Sandbox.Enqueue(SandboxFault.Error(100, 2804036));
        _rig.Rejects.Error = new IOException("No space left on device");

        await Assert.ThrowsAsync<CapiException>(() => _rig.Client.DrainAsync(Outbox, _rig.Recording));

        Assert.Equal(1, await Outbox.CountAsync(Rig.Pixel));
    }

    public void Dispose()
    {
        _rig.Dispose();
        _state.Dispose();
        _folder.Dispose();
    }

    internal static async Task AddAsync(IEventOutbox outbox, IEnumerable<Lead> rows, TimeProvider time, string pixel = Rig.Pixel)
    {
        using var batch = new EventBatch(time);
        Assert.All(rows, row => Assert.True(batch.TryAdd(LeadMapper.Instance, row, out _)));
        await outbox.AddAsync(pixel, batch);
    }
}
