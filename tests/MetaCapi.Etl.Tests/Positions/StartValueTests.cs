using static MetaCapi.Etl.Tests.Jobs.JobRig;
using static MetaCapi.Etl.Tests.Positions.Feed;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>Where a run starts means the same for a file and for a query.</summary>
public sealed class StartValueTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private const string German = Mapping + "\nsettings: {timezone: Europe/Berlin, culture: de-DE}";

    public static IEnumerable<object[]> Starts =>
        from type in new[] { Csv, "timestamptz", "timestamp", "text" }
        from since in new[] { "2025-11-12T10:00:00", "12.11.2025 10:00", "2025-11-12T09:00:00Z", "2025-11-12T04:00:00-05:00" }
        select new object[] { type, since };

    [PostgresTheory]
    [MemberData(nameof(Starts))]
    public async Task Since_is_read_with_the_mappings_zone_and_culture(string type, string since)
    {
        using var feed = new Feed(server, type);
        feed.Rig.Folder.Write("m.capi.yaml", German);
        feed.Put("before", type == "timestamp" ? "2025-11-12 09:30:00" : "2025-11-12T08:30:00Z");
        feed.Put("later", type == "timestamp" ? "2025-11-12 10:30:00" : "2025-11-12T09:30:00Z");

        await feed.Rig.Load(feed.Job()).RunAsync(feed.Rig.Options with { Since = since });

        // Beside an instant, a time without an offset is passed over only if it is earlier in UTC too.
        var isDoubtful = type == "timestamp" && since.Length > 19;
        Assert.Equal(isDoubtful ? ["before", "later"] : ["later"], feed.Rig.Ids);
    }

    [PostgresFact]
    public async Task An_instant_reaches_local_times_that_are_behind_utc()
    {
        using var feed = new Feed(server, "timestamp");
        feed.Rig.Folder.Write("m.capi.yaml", Mapping + "\nsettings: {timezone: America/New_York}");
        feed.Put("before", "2025-11-12 03:30:00");
        feed.Put("later", "2025-11-12 04:30:00");

        await feed.Rig.Load(feed.Job()).RunAsync(feed.Rig.Options with { Since = "2025-11-12T09:00:00Z" });

        Assert.Equal(["later"], feed.Rig.Ids);
    }

    [PostgresFact]
    public async Task A_run_with_other_parameters_is_kept_out_since_its_rows_may_be_the_same()
    {
        using var feed = new Feed(server, "bigint");
        var release = new TaskCompletionSource();
        feed.Put("a", "1");
        string JobUpTo(int last) => feed.Job($"parameters: {{last: {last}}}", where: "WHERE changed <= @last")
            .Replace("s.db", $"{{postgres: '{server.Url}'}}", StringComparison.Ordinal);
        feed.Rig.Sandbox.Enqueue(Testing.SandboxFault.Hold(release.Task));
        var first = feed.Rig.RunAsync(JobUpTo(5));
        await feed.Rig.Sandbox.WaitForRequestsAsync(1);

        var second = await Record.ExceptionAsync(() => feed.Rig.RunAsync(JobUpTo(6)));
        release.SetResult();
        await first;

        Assert.True(second is JobException { OverlapsAnotherRun: true });
        Assert.Equal(1, feed.Rig.Sandbox.RequestCount);
    }

    [PostgresTheory]
    [InlineData(Csv, "garbage")]
    [InlineData("timestamptz", "garbage")]
    [InlineData("timestamptz", "03/04/2025")]
    [InlineData("bigint", "garbage")]
    public async Task A_since_that_cannot_be_read_is_named(string type, string since)
    {
        using var feed = new Feed(server, type);
        feed.Put("a", type == "bigint" ? "1" : Time(0));

        var failure = await Assert.ThrowsAsync<JobException>(() => feed.Rig.Load(feed.Job()).RunAsync(feed.Rig.Options with { Since = since }));

        Assert.Contains("value to read from must be a number or a time", failure.Message);
    }

    [PostgresTheory]
    [InlineData("ORD-8 ORD-9", "ORD-10 ORD-11", "ORD-100")]
    [InlineData("INV-2026-98 INV-2026-99", "INV-2026-100 INV-2027-1", "INV-2027-10")]
    [InlineData("A.(0008 A.(0009", "A.(0010 B1", "B2")]
    public async Task A_counter_in_text_goes_on_when_it_gains_a_digit(string first, string second, string third)
    {
        using var feed = new Feed(server, "text");
        foreach (var keys in new[] { first, second, third })
        {
            Array.ForEach(keys.Split(' '), key => feed.Put(key, key));

            var summary = await feed.RunAsync();

            Assert.Equal((keys.Split(' ').Length, keys.Split(' ')[^1]), (summary.Total.RowsRead, summary.Watermark));
        }
    }

    [PostgresTheory]
    [InlineData("bigint", "7", "5m")]
    [InlineData("timestamptz", "2025-11-12T08:30:00Z", "5")]
    public async Task A_lookback_that_misfits_the_columns_type_stops_the_first_run(string type, string value, string lookback)
    {
        using var feed = new Feed(server, type);
        feed.Put("a", value);

        Assert.Contains("'lookback' must be a length of time", await feed.Rig.FailureAsync(feed.Job($"lookback: {lookback}")));
    }

    [Fact]
    public async Task A_lookback_that_misfits_a_files_values_is_said_by_the_first_run()
    {
        using var feed = new Feed(server, Csv);
        feed.Put("a", "7");

        Assert.Contains((await feed.RunAsync("lookback: 5m")).Notes, note => note.Contains("'lookback' must be a length of time"));
    }
}
