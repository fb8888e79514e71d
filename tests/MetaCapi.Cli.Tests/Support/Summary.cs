using System.Text.Json;

namespace MetaCapi.Cli.Tests;

/// <summary>What <c>--summary</c> wrote.</summary>
internal sealed record Summary(JsonElement Json)
{
    /// <summary>Rows read, events received, events failed and rows skipped.</summary>
    public (int, int, int, int) Totals => (Number("rows_read"), Number("events_received"), Number("events_failed"), Number("rows_skipped"));

    /// <summary>Each as <c>code field count [first rows]</c>.</summary>
    public string[] Failures => List("failures");

    /// <inheritdoc cref="Failures"/>
    public string[] Findings => List("findings");

    public static Summary Of(Workspace workspace, string name = "s.json") => new(JsonElement.Parse(workspace.Read(name)));

    public int Number(string key) => Json.GetProperty(key).GetInt32();

    private string[] List(string key) =>
    [
        .. Json.GetProperty(key).EnumerateArray().Select(entry =>
            $"{entry.At("code")} {entry.At("field")} {entry.At("count")} [{string.Join(',', entry.GetProperty("first_rows").EnumerateArray())}]"),
    ];
}
