using System.Text.Json;
using System.Text.Json.Serialization;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.History;

/// <summary>A line of a job's history. It is stored as JSON, so its members keep their names.</summary>
/// <param name="StartedAt">When the run had its lock.</param>
/// <param name="Owner">Its pixels, endpoint and the names of its tokens and parameters.</param>
internal sealed record RunRecord(DateTimeOffset StartedAt, string Owner)
{
    private const int CurrentVersion = 1;

    private static readonly JsonSerializerOptions Format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    [JsonPropertyOrder(-1)]
    public int RunVersion { get; init; } = CurrentVersion;

    public DateTimeOffset? EndedAt { get; init; }

    public RunEnd Outcome { get; init; }

    public long RowsRead { get; init; }

    public long EventsReceived { get; init; }

    public long EventsFailed { get; init; }

    public long RowsSkipped { get; init; }

    /// <summary>The first line of what stopped it.</summary>
    public string? Error { get; init; }

    /// <summary>Null for one of a later version.</summary>
    public static RunRecord? Parse(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<RunRecord>(json, Format) is { RunVersion: CurrentVersion, Owner: not null } run ? run : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public RunRecord Ended(DateTimeOffset now, JobSummary summary, Exception? error)
    {
        var total = summary.Total;
        return this with
        {
            EndedAt = now,
            Outcome = OutcomeOf(total, error),
            RowsRead = total.RowsRead,
            EventsReceived = total.EventsReceived,
            EventsFailed = total.EventsFailed,
            RowsSkipped = total.RowsSkipped,

            // Only our own messages are known to hold no secret and no row.
            Error = error switch
            {
                null or OperationCanceledException => null,
                JobException or CapiException => error.Message.Split('\n')[0],
                _ => error.GetType().Name,
            },
        };
    }

    public string ToJson() => JsonSerializer.Serialize(this, Format);

    private static RunEnd OutcomeOf(SendSummary total, Exception? error) => (error, total) switch
    {
        (OperationCanceledException, _) or (null, { StoppedEarly: true }) => RunEnd.Stopped,
        (not null, _) => RunEnd.Failed,
        (_, { EventsFailed: > 0 }) => RunEnd.RowsFailed,
        _ => RunEnd.Succeeded,
    };
}

internal enum RunEnd
{
    /// <summary>It is still running, or was killed.</summary>
    Unfinished,
    Succeeded,
    RowsFailed,
    Stopped,
    Failed,
}
