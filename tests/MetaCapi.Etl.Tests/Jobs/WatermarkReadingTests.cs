using MetaCapi.Sqlite;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>A watermark reads its column as the job's mapping does, and that costs no row.</summary>
public sealed class WatermarkReadingTests : IDisposable
{
    private const string Incremental = "source: {path: orders.csv, watermark: n}\nstate: s.db" + Tail;
    private const string SavedName = "loopback:job:5681e1e063ba419fa4816c6106aa8d8fdd871281038356cc78478f9703606d6e";
    private const string German = "settings: {culture: de-DE}";
    private const string NewYork = "settings: {timezone: America/New_York}";
    private const string DayFirstDigits = "original_event_data: {event_time: {source: n, format: ddMMyyyy}}";

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData(German, "999;1.234", "1234", "1.235;998", "1.235")]
    [InlineData(German, "03/04/2025;04/03/2025", "2025-04-03T00:00:00", "01/05/2025;05/01/2025", "01/05/2025")]
    [InlineData("settings: {culture: en-US}", "03/04/2025", "2025-03-04T00:00:00", "01/05/2025;05/01/2025", "05/01/2025")]
    [InlineData(DayFirstDigits, "31032025", "2025-03-31T00:00:00", "01042025;30032025", "01042025")]
    [InlineData("", "7;NULL;-;6.11824E+12", "7", "8;6", "8")]
    [InlineData("", "1;1.234", "1", "1.1;0", "1.1")]
    [InlineData("", "2025-03-01T10:00:00.0000005Z", "2025-03-01T10:00:00.0000005Z", "2025-03-01T10:00:00.0000009Z", "2025-03-01T10:00:00.0000009Z")]

    // Noon in New York is 17:00 UTC.
    [InlineData(NewYork, "2025-03-01T16:00:00Z", "2025-03-01T16:00:00Z", "2025-03-01 12:00;2025-03-01 10:00", "2025-03-01 12:00")]

    // The column shows that it is month first, so the culture's 3 December must not hide the rest of March.
    [InlineData(German, "03/25/2025;03/12/2025", "2025-03-25T00:00:00", "03/26/2025;03/24/2025", "03/26/2025")]
    public async Task The_next_run_sends_the_rows_that_the_mapping_reads_as_later(string mapping, string first, string watermark, string next, string sent)
    {
        Write(mapping, first);
        Assert.Equal(watermark, (await _rig.RunAsync(Incremental)).Watermark);

        Write(mapping, next);
        await _rig.RunAsync(Incremental);

        Assert.Equal(IdsOf($"{first};{sent}"), _rig.Ids);
    }

    [Theory]
    [InlineData(German, "1.234", "1;2", "2", "2")]
    [InlineData(German, "999", "998;1.234", "1.234", "1234")]
    [InlineData(German, "2025-03-25T00:00:00", "03/02/2025;2025-03-24;2025-03-26", "03/02/2025;2025-03-26", "2025-03-26T00:00:00")]
    [InlineData(DayFirstDigits, "31032025", "01042025", "01042025", "2025-04-01T00:00:00")]
    [InlineData("", "2025-03-25T00:00:00", "03/02/2025;24/03/2025;26/03/2025", "26/03/2025", "2025-03-26T00:00:00")]
    [InlineData("", "7", "6", "", "7")]
    [InlineData("original_event_data: {event_time: {source: n, format: yyyyMMdd}}", "20250331", "20250330;20250401", "20250401", "2025-04-01T00:00:00")]
    [InlineData(NewYork, "2025-03-01T12:00:00", "2025-03-01T13:00:00Z;2025-03-01 12:30", "2025-03-01T13:00:00Z;2025-03-01 12:30", "2025-03-01T12:30:00")]
    public async Task A_watermark_that_was_saved_without_the_mapping_hides_no_further_row(string mapping, string saved, string values, string sent, string next)
    {
        Write(mapping, values);
        using (var state = StateFile.Open(_rig.Folder.PathOf("s.db")))
        {
            await state.SetWatermarkAsync(SavedName, $$"""{"watermark_version":1,"value":"{{saved}}","settled":[]}""");
        }

        var summary = await _rig.RunAsync(Incremental);

        Assert.Equal(IdsOf(sent), _rig.Ids);
        Assert.Equal(next, summary.Watermark);
    }

    [Theory]
    [InlineData(German, "1000", "999;1.234", "1.234")]
    [InlineData(German, "03/04/2025", "02/04/2025;03/04/2025", "03/04/2025")]
    [InlineData(DayFirstDigits, "01042025", "31032025;01042025", "01042025")]
    [InlineData(DayFirstDigits, "2025-04-01T00:00:00", "31032025;01042025", "01042025")]
    public async Task Since_is_compared_with_what_the_mapping_reads(string mapping, string since, string values, string sent)
    {
        Write(mapping, values);

        await _rig.Load(Incremental).RunAsync(_rig.Options with { Since = since });

        Assert.Equal(IdsOf(sent), _rig.Ids);
    }

    [Fact]
    public async Task Lookback_reaches_back_from_the_value_that_the_mapping_reads()
    {
        var job = Incremental.Replace("n}", "n, lookback: 10}", StringComparison.Ordinal);
        Write(German, "1.005");
        await _rig.RunAsync(job);

        Write(German, "995;994");
        await _rig.RunAsync(job);

        Assert.Equal(IdsOf("1.005;995"), _rig.Ids);
    }

    [Fact]
    public async Task A_failed_row_is_saved_with_the_value_that_the_mapping_reads()
    {
        Write(German, "1.234", total: "x");

        await _rig.RunAsync(Incremental + "rejects: r.jsonl");

        Assert.Equal("1234", Assert.Single(RejectFile.Read(_rig.Folder.PathOf("r.jsonl"))).Key!["n"]);
    }

    public void Dispose() => _rig.Dispose();

    private static IEnumerable<string> IdsOf(string values) =>
        values.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(value => $"id {value}").Order(StringComparer.Ordinal);

    private void Write(string mapping, string values, string total = "5")
    {
        var rows = values.Split(';').Select(value => $"{value},id {value},a@example.com,{Time(0)},{total}\n");
        _rig.Folder.Write("m.capi.yaml", $"{Mapping}\n{mapping}");
        _rig.Folder.Write("orders.csv", "n," + OrderColumns + string.Concat(rows));
    }
}
