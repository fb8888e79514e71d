namespace MetaCapi.Delivery.Tests;

public sealed class RunFindingTests
{
    [Theory]
    [InlineData(1000, 50, false)]
    [InlineData(1000, 500, false)]
    [InlineData(1000, 510, true)]
    [InlineData(19, 19, false)]
    [InlineData(20, 11, true)]
    public async Task One_customer_is_named_only_when_most_events_are_theirs(int events, int ofOneCustomer, bool isShared)
    {
        using var rig = new Rig(options => options.BatchSize = 64);
        var theirs = Enumerable.Range(0, events).ToArray();
        new Random(7).Shuffle(theirs);
        var rows = Rig.Leads(events).Select((row, index) => theirs[index] < ofOneCustomer ? row with { Email = "Shop@example.com" } : row);

        var summary = await rig.SendAsync(rows);

        Assert.Equal(isShared ? [("shared_identity", "user_data.em", ofOneCustomer)] : [], summary.Findings.Select(found => (found.Code, found.Field, (int)found.Count)));
    }

    [Fact]
    public async Task A_proxys_address_is_a_shared_identity()
    {
        using var rig = new Rig();

        var found = Assert.Single((await rig.SendAsync(Rig.Leads(30).Select(row => row with { Address = "203.0.113.7" }))).Findings);

        Assert.Equal(("shared_identity", "user_data.client_ip_address", 30), (found.Code, found.Field, found.Count));
        Assert.DoesNotContain("203.0", found.ToString());
    }

    [Fact]
    public async Task Skipping_every_row_is_a_finding_and_skipping_most_is_not()
    {
        using var rig = new Rig();

        var all = await rig.SendAsync(Rig.Leads(3).Select(row => row with { Consent = false }));
        var most = await rig.SendAsync(Rig.Leads(3).Select(row => row with { Consent = row.Id == "3" }));

        Assert.Equal([new Finding { Code = "all_rows_skipped", Count = 3, FirstRows = [1, 2, 3] }], all.Findings);
        Assert.Empty(most.Findings);
        Assert.Empty((await rig.SendAsync([])).Findings);
    }

    [Fact]
    public async Task A_placeholder_id_does_not_make_the_ledger_skip_other_peoples_events()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (1, 1));
        var rows = Rig.Leads(4).Select(row => row.Id == "1" ? row : row with { Id = "NULL" });

        var summary = await rig.Client.SendAsync(rows, LeadMapper.Instance, new SendOptions { Ledger = new SetLedger() });

        Assert.Equal((4, 0, 0), summary.Counts());
        Assert.Equal([new Finding { Code = "missing_event_id", Field = "event_id", Count = 3, FirstRows = [2, 3, 4] }], summary.Findings);
    }

    [Fact]
    public async Task A_row_that_fails_leaves_no_finding()
    {
        using var rig = new Rig();

        var summary = await rig.SendAsync(Rig.Leads(2).Select(row => row.Id == "1" ? row with { Source = "in_store", Email = null } : row));

        Assert.Equal(((1, 1, 0), "no_match_key", "no_match_key"), (summary.Counts(), rig.Failures.Single().Code, rig.Rejects.Single().Code));
        Assert.Empty(summary.Findings);
    }

    [Fact]
    public void What_is_said_of_a_whole_run_must_hold_for_the_sum_of_its_parts()
    {
        var part = new SendSummary { EventsReceived = 30, EventsMapped = 30 };
        Finding[] findings = [Of("shared_identity", 30), Of("never_filled", 30), Of("stale_click", 2)];

        Assert.Equal([Of("stale_click", 2)], SendSummary.Sum([part with { Findings = findings }, part]).Findings);
        Assert.Equal([60, 60, 4], SendSummary.Sum([part with { Findings = findings }, part with { Findings = findings }]).Findings.Select(found => found.Count));

        static Finding Of(string code, long count) => new() { Code = code, Field = "user_data.em", Count = count, FirstRows = [1, 2] };
    }

    [Fact]
    public void Auditing_a_row_allocates_nothing()
    {
        using var repeats = new RepeatFinder(hasLedger: true);
        using var batch = new EventBatch(new SkippingClock(Rig.Start));
        var audit = new RunAudit(repeats);
        var batches = Rig.Leads(8000).Select((row, index) => row with { Id = index % 3 == 0 ? "7" : row.Id, Note = "ann@example.com" }).Chunk(1000).ToList();

        // The runtime itself may allocate on this thread once, as when it recompiles a method.
        var least = batches.Min(rows =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            batch.Clear();
            foreach (var row in rows)
            {
                batch.TryAdd(LeadMapper.Instance, row, out _);
            }

            audit.Add(batch);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.Equal(0, least);
        Assert.Equal([("personal_data_in_clear", 8000), ("repeated_event_id", 2666)], audit.Findings().Select(found => (found.Code, (int)found.Count)));
    }
}
