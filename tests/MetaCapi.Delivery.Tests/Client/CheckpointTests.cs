namespace MetaCapi.Delivery.Tests;

public sealed class CheckpointTests
{
    private readonly List<Checkpoint> _checkpoints = [];

    [Fact]
    public async Task Checkpoints_come_in_order_with_the_totals_and_bookmark_of_their_row()
    {
        using var rig = new Rig(options => options.BatchSize = 10, sandbox => sandbox.RefuseEvent = json => Rig.RowOf(json) == 2);
        string? lastId = null;
        var rows = Rig.Leads(25).Where(row => (lastId = row.Id) is not null);

        await rig.Client.SendAsync(rows, LeadMapper.Instance, Noting(rig.Recording) with { FirstRow = 101, Bookmark = () => lastId });

        Assert.Equal(
            [(110, "10", (9, 1, 0)), (120, "20", (19, 1, 0)), (125L, "25", (24L, 1L, 0L))],
            _checkpoints.Select(checkpoint => (checkpoint.Row, (string?)checkpoint.Bookmark, checkpoint.Totals[0].Counts())));
        Assert.Equal(102, Assert.Single(rig.Rejects).Row);
    }

    [Fact]
    public async Task Checkpoints_stop_before_a_failed_row_that_was_not_saved()
    {
        using var rig = new Rig(options => options.BatchSize = 10, sandbox => sandbox.RefuseEvent = json => Rig.RowOf(json) == 15);

        await rig.Client.SendAsync(Rig.Leads(40), LeadMapper.Instance, Noting(new SendOptions()));

        Assert.Equal(10, Assert.Single(_checkpoints).Row);
    }

    [Fact]
    public async Task Checkpoints_stop_before_rows_that_a_fatal_reply_cut_short()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, 1));
        rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Fatal());

        await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(40), LeadMapper.Instance, Noting(rig.Recording)));

        Assert.Equal(10, Assert.Single(_checkpoints).Row);
    }

    [Fact]
    public async Task No_more_than_MaxConcurrency_batches_go_ahead_of_the_checkpoint()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, 3));
        var (ahead, settled) = (new List<long>(), 0L);
        var options = new SendOptions
        {
            OnSettled = async checkpoint =>
            {
                // Holds the checkpoint back until the send has gone as far ahead as it may.
                await rig.Sandbox.WaitForEventsAsync(Math.Min(settled + 30, 200));
                ahead.Add(rig.Sandbox.EventCount - settled);
                settled = checkpoint.Row;
            },
        };

        await rig.Client.SendAsync(Rig.Leads(200), LeadMapper.Instance, options);

        Assert.Equal(30, ahead.Max());
    }

    [Fact]
    public async Task A_rare_pixel_does_not_hold_checkpoints_back_to_the_end()
    {
        using var rig = new Rig(options => options.BatchSize = 2);

        await rig.Client.SendByPixelAsync(Rig.Leads(100), LeadMapper.Instance, row => row.Id == "1" ? "111" : "222", Noting(rig.Recording));

        Assert.InRange(_checkpoints[0].Row, 2, 70);
        Assert.All(_checkpoints, checkpoint => Assert.Equal(checkpoint.Row, checkpoint.Totals.Sum(totals => totals.EventsReceived)));
        Assert.Equal(100, _checkpoints[^1].Row);
    }

    [Fact]
    public async Task A_row_that_gave_no_event_is_saved_with_its_key()
    {
        using var rig = new Rig();
        var plan = SendPlan.For(Rig.Leads(3).Select(row => row.Id == "2" ? row with { Email = null } : row), LeadMapper.Instance) with
        {
            RowKey = row => new Dictionary<string, string?> { ["id"] = row.Id },
        };

        await rig.Client.Prepare(plan, rig.Recording).RunAsync(CancellationToken.None);

        Assert.Equal("2", Assert.Single(rig.Rejects).Key!["id"]);
    }

    private SendOptions Noting(SendOptions options) => options with
    {
        OnSettled = checkpoint =>
        {
            _checkpoints.Add(checkpoint);
            return ValueTask.CompletedTask;
        },
    };
}
