namespace MetaCapi.Delivery.Tests;

public sealed class SetupFaultTests
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(5);

    /// <summary>Two subcodes of the setup, one that may be either, none, and one that nobody has reported.</summary>
    public static TheoryData<int?> Subcodes => [2804132, 2804065, 2804131, null, 2804999];

    [Theory]
    [MemberData(nameof(Subcodes))]
    public async Task No_event_leaves_an_outbox_or_is_blamed_while_all_are_refused(int? subcode)
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig(options => options.BatchSize = 50);
        await OutboxTests.AddAsync(outbox, Rig.Leads(203).Select((row, index) => index % 20 == 0 ? row.AsMessage() : row), rig.Clock);
        rig.Sandbox.StandingFault = SandboxFault.Error(100, subcode);

        await rig.Client.DrainAsync(outbox, rig.Recording);
        Assert.Equal((203, 0, true), (outbox.Ids.Count, rig.Rejects.Count, rig.Client.Health.IsFatal));
        Assert.All(rig.Failures, row => Assert.Equal(FailureKind.NotDelivered, row.Kind));
        rig.Sandbox.StandingFault = null;
        await rig.Client.DrainAsync(outbox);

        Assert.Equal(Rig.Numbers(1, 203), rig.StoredRows);
        Assert.False(rig.Client.Health.IsFatal);
    }

    [Theory]
    [InlineData(2804132, 30_000, 1000, 4)]
    [InlineData(null, 30_000, 1000, 1)]
    [InlineData(null, 30_000, 1000, 16)]
    [InlineData(2804131, 500, 1, 4)]
    [InlineData(2804999, 500, 3, 4)]
    [InlineData(null, 2, 1000, 4)]
    [InlineData(2804132, 1, 1000, 4)]
    public async Task A_send_with_a_limit_stops_within_100_requests_and_names_the_cause(int? subcode, int rows, int batchSize, int concurrency)
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (batchSize, concurrency));
        rig.Sandbox.StandingFault = SandboxFault.Error(100, subcode, message: "No account is linked");

        var stop = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(rows)));

        Assert.Equal((StopCause.Setup, 100, subcode), (stop.Cause, stop.ErrorCode, stop.ErrorSubcode));
        Assert.Contains("No account is linked", stop.Message);
        Assert.InRange(rig.Sandbox.RequestCount, 1, 99);
        Assert.Equal(stop.Summary.RowsRead, rig.Rejects.Count(row => row.Kind == FailureKind.NotDelivered));
    }

    [Theory]
    [MemberData(nameof(Subcodes))]
    public async Task Successes_from_before_the_setup_broke_blame_no_event(int? subcode)
    {
        using var rig = new Rig(options => options.BatchSize = 10);
        rig.Sandbox.Enqueue(Enumerable.Repeat(SandboxFault.None(), 6));
        rig.Sandbox.StandingFault = SandboxFault.Error(100, subcode);

        var stop = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(1000)));

        Assert.Equal((StopCause.Setup, 60), (stop.Cause, stop.Summary.EventsReceived));
        Assert.DoesNotContain(rig.Failures, row => row.Kind == FailureKind.Refused);
    }

    [Fact]
    public async Task A_gateway_that_finds_every_request_too_large_empties_no_outbox()
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig();
        await OutboxTests.AddAsync(outbox, Rig.Leads(1000), rig.Clock);
        rig.Sandbox.StandingFault = SandboxFault.Html(413);

        await rig.Client.DrainAsync(outbox, rig.Recording);

        Assert.Equal((1000, true), (outbox.Ids.Count, rig.Client.Health.IsFatal));
        Assert.InRange(rig.Sandbox.RequestCount, 1, 99);
    }

    [Fact]
    public async Task Events_that_were_refused_before_the_setup_was_mended_get_another_try()
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(Enumerable.Repeat(SandboxFault.Error(100), 20));

        Assert.Equal((100, 0, 0), (await SendAsync(rig, Rig.Leads(100))).Counts());
    }

    [Theory]
    [InlineData(2804131, 1000, 1, false)]
    [InlineData(null, 1000, 617, false)]
    [InlineData(2804999, 1000, 1000, false)]
    [InlineData(2804131, 2, 1, false)]
    [InlineData(2804131, 2, 2, false)]
    [InlineData(2804131, 10, 1, true)]
    [InlineData(2804131, 10, 5, true)]
    public async Task One_event_that_is_refused_among_good_ones_stands_alone(int? subcode, int count, int bad, bool areMessages)
    {
        var outbox = new PlainOutbox();
        using var rig = Refusing(row => row == bad, subcode);
        await OutboxTests.AddAsync(outbox, Rig.Leads(count).Select(row => areMessages ? row.AsMessage() : row), rig.Clock);

        await rig.Client.DrainAsync(outbox, rig.Recording with { MaxOutage = Limit });

        Assert.Equal(Rig.Numbers(1, count).Except([bad]), rig.StoredRows);
        Assert.Equal((bad, FailureKind.Refused), (Assert.Single(rig.Rejects).Row, rig.Rejects[0].Kind));
        Assert.Equal((0, false), (outbox.Ids.Count, rig.Client.Health.IsFatal));
        Assert.InRange(rig.Sandbox.RequestCount, 2, 21);
    }

    [Fact]
    public async Task An_event_with_no_neighbour_stays_until_another_passes()
    {
        var outbox = new PlainOutbox();
        using var rig = Refusing(row => row == 1, null);
        await OutboxTests.AddAsync(outbox, Rig.Leads(1), rig.Clock);

        await rig.Client.DrainAsync(outbox, rig.Recording with { MaxOutage = Limit });
        Assert.Equal((1, 0), (outbox.Ids.Count, rig.Rejects.Count));
        await OutboxTests.AddAsync(outbox, Rig.Leads(2).Skip(1), rig.Clock);
        await rig.Client.DrainAsync(outbox, rig.Recording);

        Assert.Equal((0, FailureKind.Refused), (outbox.Ids.Count, Assert.Single(rig.Rejects).Kind));
    }

    [Fact]
    public async Task Events_that_need_a_missing_link_stay_while_the_others_go()
    {
        var outbox = new PlainOutbox();
        using var rig = Refusing(row => row % 10 == 3, 2804132);
        await OutboxTests.AddAsync(outbox, Rig.Leads(50), rig.Clock);

        await rig.Client.DrainAsync(outbox, rig.Recording with { MaxOutage = Limit });

        Assert.Equal([3, 13, 23, 33, 43], outbox.Ids);
        Assert.Equal((45, 0), (rig.Sandbox.EventCount, rig.Rejects.Count));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(64)]
    public async Task Many_bad_events_in_every_batch_are_no_fault_of_the_setup(int concurrency)
    {
        using var rig = Refusing(row => row % 5 == 0, null, options => (options.BatchSize, options.MaxConcurrency) = (20, concurrency));

        Assert.Equal((1040, 260, 0), (await SendAsync(rig, Rig.Leads(1300))).Counts());
    }

    [Fact]
    public async Task A_first_batch_that_is_refused_whole_does_not_stop_those_behind_it()
    {
        using var rig = Refusing(row => row <= 1000, 2804131, options => options.MaxConcurrency = 1);

        Assert.Equal((2000, 1000, 0), (await SendAsync(rig, Rig.Leads(3000))).Counts());
    }

    [Theory]
    [InlineData(null, 100, 1, 500)]
    [InlineData(null, 100, 16, 500)]
    [InlineData(2804132, 100, 4, 500)]
    [InlineData(2804131, 1, 1, 30)]
    [InlineData(null, 1000, 1, 1)]
    public async Task What_earlier_runs_left_refused_does_not_keep_a_rerun_from_the_new_rows(int? subcode, int batchSize, int concurrency, int added)
    {
        const int Old = 2500;
        using var rig = Refusing(
            row => row <= Old && row % 10 == 5, subcode, options => (options.BatchSize, options.MaxConcurrency) = (batchSize, concurrency));
        var options = new SendOptions { Ledger = new SetLedger(), MaxOutage = Limit };
        await rig.Client.SendAsync(Rig.Leads(Old), LeadMapper.Instance, options with { MaxOutage = null });

        // It may end on refusals, and then counts as stopped.
        await Record.ExceptionAsync(() => rig.Client.SendAsync(Rig.Leads(Old + added), LeadMapper.Instance, options));

        Assert.Equal(Rig.Numbers(Old + 1, Old + added), rig.StoredRows.Where(row => row > Old));
    }

    [Theory]
    [InlineData(null, 201)]
    [InlineData(2804036, 201)]
    [InlineData(2804036, 77)]
    public async Task One_good_row_among_a_hundred_that_earlier_runs_left_refused_arrives(int? subcode, int good)
    {
        using var rig = Refusing(row => row % 2 == 1 && row != good, subcode);
        var options = new SendOptions { Ledger = new SetLedger(), MaxOutage = Limit };
        await rig.Client.SendAsync(Rig.Leads(201).Where((_, index) => index % 2 == 1), LeadMapper.Instance, options);

        await Record.ExceptionAsync(() => rig.Client.SendAsync(Rig.Leads(201), LeadMapper.Instance, options));

        Assert.Contains(good, rig.StoredRows);
    }

    [Fact]
    public async Task A_rerun_that_skips_some_rows_still_stops_for_the_setup_within_100_requests()
    {
        using var rig = new Rig();
        var options = new SendOptions { Ledger = new SetLedger(), MaxOutage = Limit };
        await rig.Client.SendAsync(Rig.Leads(2500), LeadMapper.Instance, options);
        rig.Sandbox.StandingFault = SandboxFault.Error(100);

        var stop = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(50_000), LeadMapper.Instance, options));

        Assert.Equal((StopCause.Setup, true), (stop.Cause, stop.Summary.StoppedEarly));
        Assert.InRange(rig.Sandbox.RequestCount, 4, 99);
    }

    [Theory]
    [InlineData(null, true)]
    [InlineData(2804132, false)]
    public async Task The_stop_says_when_the_events_could_be_at_fault_too(int? subcode, bool isInDoubt)
    {
        using var rig = Refusing(_ => true, subcode);

        var stop = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(2)));

        Assert.Equal(isInDoubt, stop.Message.Contains("unless each of the 2 events", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_untried_rest_of_a_batch_that_was_given_up_stays_in_the_outbox()
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig(sandbox: options => options.RefuseEvent = _ => true);
        await OutboxTests.AddAsync(outbox, Rig.Leads(1000), rig.Clock);

        await rig.Client.DrainAsync(outbox, rig.Recording);

        var triedAlone = rig.Sandbox.Requests.Where(request => request.EventCount == 1).Select(request => Rig.RowOf(request.Events[0])).ToList();
        Assert.NotEmpty(triedAlone);
        Assert.Equal(Rig.Numbers(1, 1000).Except(triedAlone), outbox.Ids);
    }

    private static Rig Refusing(Func<long, bool> isBad, int? subcode, Action<CapiOptions>? client = null) =>
        new(client, sandbox => sandbox.FaultForEvent = json => isBad(Rig.RowOf(json)) ? SandboxFault.Error(100, subcode) : null);

    private static Task<SendSummary> SendAsync(Rig rig, IEnumerable<Lead> rows) =>
        rig.Client.SendAsync(rows, LeadMapper.Instance, rig.Recording with { MaxOutage = Limit });
}
