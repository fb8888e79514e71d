using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class JobSummaryTests : IDisposable
{
    private readonly JobRig _rig = new();

    [Theory]
    [InlineData("{pixel_id: '1'}", false, 1)]
    [InlineData("{pixel_id: '1'}", true, 1)]
    [InlineData("[{pixel_id: '1'}, {pixel_id: '2'}]", false, 2)]
    [InlineData("[{pixel_id: '1'}, {pixel_id: '2'}]", true, 2)]
    [InlineData("{pixel_id: {source: total}}", false, 1)]
    public async Task A_summary_has_the_findings_of_each_pixel(string destination, bool isDry, int pixels)
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Order("a") + Order("b") + Order("a", second: 1));
        var job = _rig.Load($"source: orders.csv\nmapping: m.capi.yaml\ndestination: {destination}");

        var summary = await job.RunAsync(_rig.Options with { DryRun = isDry });

        Assert.Equal(Enumerable.Repeat("repeated_event_id 1 3", pixels), summary.Pixels.Select(Findings));
        Assert.Equal($"repeated_event_id {pixels} 3", Findings(summary.Total));

        static string Findings(SendSummary total) => string.Join(';', total.Findings.Select(found => $"{found.Code} {found.Count} {found.FirstRows.Single()}"));
    }

    [Theory]
    [InlineData("source: orders.jsonl", 1)]
    [InlineData("source: orders.jsonl", 1001)]
    [InlineData("source: '*.jsonl'", 1)]
    [InlineData("source: orders.jsonl\nquality: {column: id, rule: not_null}", 1)]
    [InlineData("source: orders.jsonl\ntransforms: {sql: FROM input}\nquality: {column: id, rule: not_null}", 1)]
    public async Task A_row_that_the_source_fails_keeps_its_code_through_every_stage(string job, int soundRows)
    {
        var sound = Sources.Tables.Repeat(soundRows, i => $$"""{"id":"{{i}}","email":"a@example.com","at":"{{Time(0)}}","total":5}""" + "\n");
        _rig.Folder.Write("more.jsonl", sound);
        _rig.Folder.Write("orders.jsonl", sound + "{\"id\":\n[1]\n{\"id\":1,\"id\":2}\n");

        Assert.Equal(["invalid_json", "wrong_shape", "ambiguous_key"], await CodesAsync(job));
    }

    [Fact]
    public async Task A_ragged_row_is_malformed_and_one_in_another_encoding_unreadable()
    {
        _rig.Folder.Write("orders.csv", Sources.Tables.Encode(OrderColumns + Order("a") + "ragged\n" + Order("é"), codePage: 1252));

        Assert.Equal(["malformed_row", "unreadable_row"], await CodesAsync("source: {path: orders.csv, encoding: utf-8}"));
    }

    [Fact]
    public async Task A_row_that_a_transform_fails_says_so()
    {
        _rig.Folder.Write("t.cs", """
            using System.Collections.Generic;
            public static class T
            {
                public static Dictionary<string, object> ApplyTransform(Dictionary<string, object> row)
                {
                    row["extra"] = row["id"] is "001" ? new[] { double.NaN } : null;
                    return row["id"] is "002" ? throw new System.FormatException() : row;
                }
            }
            """);

        Assert.Equal(["unreadable_row", "step_failed"], await CodesAsync("source: orders.csv\ntransforms: {function_path: t.cs}"));
    }

    public void Dispose() => _rig.Dispose();

    private async Task<IEnumerable<string>> CodesAsync(string job)
    {
        await _rig.RunAsync(job + Tail + "rejects: r.jsonl");
        return [.. File.ReadLines(_rig.Folder.PathOf("r.jsonl")).Select(line => System.Text.Json.JsonElement.Parse(line).GetProperty("code").GetString()!)];
    }
}
