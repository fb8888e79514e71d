using System.Globalization;
using static MetaCapi.Etl.Tests.Jobs.JobRig;
using static MetaCapi.Etl.Tests.Positions.Feed;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>No value in a watermark's column may hide a row that comes later.</summary>
public sealed class WatermarkValueTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private const string Local = "yyyy-MM-dd HH:mm:ss", Instant = "yyyy-MM-ddTHH:mm:ssZ", Seconds = "s", Milliseconds = "ms";

    private readonly DateTimeOffset _now = DateTimeOffset.UtcNow;

    [PostgresTheory]
    [InlineData(Csv, Local, Local, 36_000)]
    [InlineData("timestamp", Local, Local, 36_000)]
    [InlineData("text", Local, Local, 36_000)]
    [InlineData("text", Instant, Instant, 3_000_000)]
    [InlineData("timestamptz", Instant, Instant, 58)]
    [InlineData(Csv, Seconds, Milliseconds, -500)]
    [InlineData("bigint", Seconds, Milliseconds, -500)]
    [InlineData(Csv, Seconds, Seconds, 36_000)]
    [InlineData("numeric", Milliseconds, Milliseconds, 36_000)]
    [InlineData("bigint", Seconds, "99999999999", 0)]
    [InlineData("text", Local, "pending", 0)]
    [InlineData("text", Local, "9999-99-99", 0)]
    [InlineData("text", Seconds, "TBD", 0)]
    public async Task An_odd_value_is_sent_once_and_hides_no_later_row(string type, string usual, string odd, int secondsAhead)
    {
        using var feed = new Feed(server, type);
        feed.Put("odd", Spell(odd, secondsAhead));
        feed.Put("a", Spell(usual, -900));
        feed.Put("b", Spell(usual, -600));
        var first = await feed.RunAsync();

        feed.Put("c", Spell(usual, -300));
        var second = await feed.RunAsync();

        Assert.Equal(["a", "b", "c", "odd"], feed.Rig.Ids);
        Assert.Equal((3, 1), (first.Total.RowsRead, second.Total.RowsRead));
    }

    [PostgresTheory]
    [InlineData(Csv, "1700000000", "3100000000")]
    [InlineData("bigint", "1700000000", "5800000000001")]
    public async Task An_id_is_not_taken_for_a_time(string type, string first, string second)
    {
        using var feed = new Feed(server, type);
        feed.Put("a", first);
        feed.Put("b", second);
        var job = feed.Job().Replace("watermark: changed", "watermark: serial", StringComparison.Ordinal)
            .Replace("*", "*, changed AS serial", StringComparison.Ordinal);
        var csv = feed.Rig.Folder.PathOf("orders.csv");
        feed.Rig.Folder.Write("orders.csv", File.ReadAllText(csv).Replace("changed", "serial", StringComparison.Ordinal));

        Assert.Equal(second, (await feed.Rig.RunAsync(job)).Watermark);
    }

    [PostgresTheory]
    [InlineData("", "9", "10")]
    [InlineData("", "2025-03-01 12:00:00+02:00", "2025-03-01 11:00:00+00:00")]
    [InlineData("", "2025-03-01T12:00:00", "2025-03-01 12:30:00")]
    [InlineData("", "25/03/2025", "13/04/2025")]
    [InlineData("lookback: 5m", "2025-03-01 12:00:00", "2025-03-01 12:30:00")]
    [InlineData("lookback: 5m", "2025-03-01 12:00:00", "2025-03-01 11:57:00")]
    [InlineData("lookback: 2", "100", "99")]
    public async Task Times_and_numbers_in_a_column_of_text_are_not_compared_as_text(string keys, string first, string next)
    {
        using var feed = new Feed(server, "text");
        feed.Put("a", first);
        await feed.RunAsync(keys);

        feed.Put("b", next);
        await feed.RunAsync(keys);

        Assert.Equal(["a", "b"], feed.Rig.Ids);
    }

    // In Berlin, 02:00 to 03:00 came twice on 26 October 2025, and never on 30 March.
    [PostgresTheory]
    [InlineData(Csv, "", "2025-10-26 02:50:00", "2025-10-26 02:10:00")]
    [InlineData("timestamp", "", "2025-10-26 02:50:00", "2025-10-26 02:00:00")]
    [InlineData("timestamp", "lookback: 5m", "2025-10-26 02:50:00", "2025-10-26 02:10:00")]
    [InlineData(Csv, "lookback: 5m", "2025-10-26 03:02:00", "2025-10-26 02:58:00")]
    [InlineData(Csv, "lookback: 5m", "2025-03-30 03:02:00", "2025-03-30 01:58:00")]
    [InlineData(Csv, "lookback: 1h", "2025-03-30", "2025-03-29")]
    public async Task A_change_of_the_clocks_or_of_the_day_loses_no_row(string type, string keys, string first, string next)
    {
        using var feed = new Feed(server, type);
        feed.Rig.Folder.Write("m.capi.yaml", Mapping + "\nsettings: {timezone: Europe/Berlin}");
        feed.Put("a", first);
        await feed.RunAsync(keys);

        feed.Put("b", next);

        Assert.Equal(1, (await feed.RunAsync(keys)).Total.RowsRead);
        Assert.Equal(["a", "b"], feed.Rig.Ids);
    }

    private string Spell(string form, int seconds) => form switch
    {
        Seconds => $"{_now.AddSeconds(seconds).ToUnixTimeSeconds()}",
        Milliseconds => $"{_now.AddSeconds(seconds).ToUnixTimeMilliseconds()}",
        Local or Instant => _now.UtcDateTime.AddSeconds(seconds).ToString(form, CultureInfo.InvariantCulture),
        _ => form,
    };
}
