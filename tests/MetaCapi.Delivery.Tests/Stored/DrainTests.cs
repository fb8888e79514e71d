namespace MetaCapi.Delivery.Tests;

/// <summary>Drains that overlap, and stores that fail under them.</summary>
public sealed class DrainTests : IDisposable
{
    private readonly PlainOutbox _outbox = new();
    private readonly WatchedClock _clock = new(Rig.Start);
    private readonly TaskCompletionSource _reply = new();
    private readonly Rig _rig;

    public DrainTests() => _rig = new(options => (options.BatchSize, options.MaxConcurrency) = (10, 1), sandbox => sandbox.Deduplicate = false, _clock);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_second_drain_sends_nothing_while_the_first_runs_however_long_that_is(bool hasLeases)
    {
        var (first, second) = hasLeases ? Replicas() : ((IEventOutbox)_outbox, (IEventOutbox)_outbox);
        var draining = await StartHeldAsync(first);

        for (var seconds = 0; seconds < 600; seconds++)
        {
            _clock.Advance(TimeSpan.FromSeconds(1));
        }

        var turnedAway = await _rig.Client.DrainAsync(second).WaitAsync(TimeSpan.FromSeconds(30));
        _reply.SetResult();
        await draining;

        Assert.Equal((0, true), (turnedAway.RowsRead, turnedAway.StoppedEarly));
        Assert.Equal(Rig.Numbers(1, 30), _rig.StoredRows);
        Assert.False((await _rig.Client.DrainAsync(second)).StoppedEarly);
    }

    [Fact]
    public async Task A_drain_that_froze_and_lost_its_lease_sends_nothing_more()
    {
        var (first, second) = Replicas();
        var draining = await StartHeldAsync(first);
        using var other = new CapiClient(_rig.Options, _rig.Http);

        first.IsDead = true;
        _clock.Advance(TimeSpan.FromSeconds(30));
        await other.DrainAsync(second);
        first.IsDead = false;
        _reply.SetResult();

        Assert.Contains("lease", (await Assert.ThrowsAsync<CapiException>(() => draining)).Message);
        Assert.Equal(Rig.Numbers(1, 30).Concat(Rig.Numbers(1, 10)).Order(), _rig.StoredRows);
    }

    [Fact]
    public async Task Delivered_events_that_could_not_be_removed_are_not_sent_again_and_nothing_else_goes_meanwhile()
    {
        await OutboxTests.AddAsync(_outbox, Rig.Leads(30), _clock);
        _outbox.BeforeRemoving = () => throw new IOException("No space left on device");

        var stop = await Assert.ThrowsAsync<CapiException>(() => _rig.Client.DrainAsync(_outbox));
        await Assert.ThrowsAsync<CapiException>(() => _rig.Client.DrainAsync(_outbox));
        Assert.Equal(1, _rig.Sandbox.RequestCount);
        _outbox.BeforeRemoving = () => { };
        await _rig.Client.DrainAsync(_outbox);

        Assert.Contains("10 delivered events are not recorded", stop.Message);
        Assert.Equal(Rig.Numbers(1, 30), _rig.StoredRows);
    }

    [Fact]
    public async Task A_reject_that_cannot_be_saved_makes_neither_it_nor_its_neighbours_go_twice()
    {
        await OutboxTests.AddAsync(_outbox, Rig.Leads(5).Select(row => row.Id == "2" ? row.AsMessage() : row), _clock);
        _rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.CutAfterStoring());
        _rig.Rejects.Error = new IOException("No space left on device");

        await Assert.ThrowsAsync<CapiException>(() => _rig.Client.DrainAsync(_outbox, _rig.Recording));
        Assert.Equal([2], _outbox.Ids);
        _rig.Rejects.Error = null;
        await _rig.Client.DrainAsync(_outbox, _rig.Recording).WaitAsync(TimeSpan.FromSeconds(30));

        Assert.Equal(Rig.Numbers(1, 5), _rig.StoredRows);
        Assert.Equal((2, 0), (Assert.Single(_rig.Rejects).Row, _outbox.Ids.Count));
    }

    [Fact]
    public async Task Nothing_is_sent_once_a_store_says_that_it_could_not_record_it()
    {
        var ledger = new CrampedLedger();

        var stop = await Assert.ThrowsAsync<CapiException>(
            () => _rig.Client.SendAsync(Rig.Leads(50), LeadMapper.Instance, new SendOptions { Ledger = ledger }));

        Assert.Equal((StopCause.Storage, 20, 20, 20), (stop.Cause, stop.Summary.EventsReceived, _rig.Sandbox.EventCount, ledger.Recorded));
    }

    [Fact]
    public async Task Rows_that_could_not_be_saved_are_counted_whatever_stopped_the_send_first()
    {
        _rig.Sandbox.Enqueue(SandboxFault.Fatal());
        _rig.Rejects.Error = new IOException("No space left on device");

        var stop = await Assert.ThrowsAsync<CapiException>(() => _rig.SendAsync(Rig.Leads(7)));

        Assert.Equal(StopCause.FatalReply, stop.Cause);
        Assert.Contains("No space left on device. 7 failed rows could not be saved", stop.Message);
    }

    public void Dispose() => _rig.Dispose();

    private (ReplicaOutbox, ReplicaOutbox) Replicas()
    {
        var row = new ReplicaOutbox.LeaseRow();
        return (new(_outbox, row, _clock), new(_outbox, row, _clock));
    }

    /// <summary>Starts a drain of 30 events, and returns while its first request waits for the reply.</summary>
    private async Task<Task<SendSummary>> StartHeldAsync(IEventOutbox outbox)
    {
        await OutboxTests.AddAsync(_outbox, Rig.Leads(30), _clock);
        _rig.Sandbox.Enqueue(SandboxFault.Hold(_reply.Task));
        var draining = _rig.Client.DrainAsync(outbox);
        await _rig.Sandbox.WaitForRequestsAsync(1);
        return draining;
    }

    private sealed class CrampedLedger : IDeliveryLedger
    {
        public int Recorded { get; private set; }

        public ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken) =>
            Recorded + events <= 25 ? default : throw new IOException("The disk is full.");

        public ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default) => default;

        public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
        {
            Recorded += keys.Length;
            return default;
        }
    }
}
