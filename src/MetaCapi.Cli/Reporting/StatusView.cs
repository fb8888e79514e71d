using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Jobs.History;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Cli;

/// <summary>What <c>status</c> prints. Positions and runs come with the latest first.</summary>
internal sealed class StatusView(string job, IReadOnlyList<SavedPosition> positions, IReadOnlyList<RunRecord> runs, DateTimeOffset now)
{
    private const int MostRunsInTable = 10;

    public string ToJson() => new JsonObject
    {
        ["status_version"] = 1,
        ["job"] = job,
        ["positions"] = new JsonArray([.. positions.Select(ToJson)]),
        ["runs"] = new JsonArray([.. runs.Select(run => JsonNode.Parse(run.ToJson()))]),
    }.ToJsonString(new JsonSerializerOptions { WriteIndented = true });

    public IEnumerable<string> ToLines() =>
    [
        $"Job {job}",
        "",
        .. positions.Count == 0 ? ["No position is saved."] : Table(["Position", "Lag", "Saved (UTC)", "For"], positions.Select(ToCells)),
        "",
        .. runs.Count == 0
            ? ["No run is recorded."]
            : Table(["Started (UTC)", "Took", "Outcome", "Read", "Received", "Failed", "Skipped", "For"], runs.Take(MostRunsInTable).Select(ToCells)),
        .. runs is [{ Error: { } error }, ..] ? ["", $"The latest run ended with: {error}"] : Array.Empty<string>(),
    ];

    private static IEnumerable<string> Table(string[] header, IEnumerable<string[]> rows)
    {
        List<string[]> lines = [header, .. rows];
        int[] widths = [.. header.Select((_, column) => lines.Max(cells => cells[column].Length))];
        return lines.Select(cells => string.Join("  ", cells.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
    }

    private static string Moment(DateTimeOffset? time) => time is { } known ? $"{known.UtcDateTime:yyyy-MM-dd HH:mm:ss}" : "-";

    private static string Length(TimeSpan? time) => time switch
    {
        null => "-",
        { TotalDays: >= 2 } days => $"{days.TotalDays:0.0} d",
        { TotalHours: >= 2 } hours => $"{hours.TotalHours:0.0} h",
        { TotalMinutes: >= 2 } minutes => $"{minutes.TotalMinutes:0} min",
        { } seconds => $"{seconds.TotalSeconds:0.0} s",
    };

    private static string[] ToCells(RunRecord run) =>
    [
        Moment(run.StartedAt),
        Length(run.EndedAt - run.StartedAt),
        run.Outcome == RunEnd.RowsFailed ? "rows failed" : Words.Lower(run.Outcome),
        .. new[] { run.RowsRead, run.EventsReceived, run.EventsFailed, run.RowsSkipped }.Select(count => run.EndedAt is null ? "-" : $"{count:N0}"),
        run.Owner,
    ];

    private string[] ToCells(SavedPosition position) =>
        [position.Value ?? "-", Length(now - position.Time), Moment(position.SavedAt), position.Owner ?? "any run that has none of its own"];

    private JsonObject ToJson(SavedPosition position) => new()
    {
        ["value"] = position.Value,
        ["lag_seconds"] = (long?)(now - position.Time)?.TotalSeconds,
        ["saved_at"] = position.SavedAt,
        ["owner"] = position.Owner,
    };
}
