using Microsoft.Extensions.Logging;

namespace MetaCapi.Orleans;

/// <summary>What the grains tell a worker's operator.</summary>
internal static partial class GrainLog
{
    [LoggerMessage(1, LogLevel.Information, "{Partition}: starting at row {Row}")]
    public static partial void Started(this ILogger log, string partition, long row);

    [LoggerMessage(2, LogLevel.Information, "{Partition}: {Outcome}")]
    public static partial void Ended(this ILogger log, string partition, object outcome);

    [LoggerMessage(3, LogLevel.Warning, "{Partition}: its progress could not be stored ({Error}); it will resume from its last checkpoint")]
    public static partial void LostState(this ILogger log, string partition, string error);

    [LoggerMessage(4, LogLevel.Warning, "{Subject}: a worker or the storage does not answer ({Error}); trying again")]
    public static partial void Retrying(this ILogger log, string subject, string error);

    [LoggerMessage(5, LogLevel.Error, "{Subject}: {Message}")]
    public static partial void Failed(this ILogger log, string subject, string message);

    [LoggerMessage(6, LogLevel.Warning, "The state of partition {Number} of the run {RunId} is left in the storage. {Error}")]
    public static partial void LeftState(this ILogger log, int number, string runId, string error);
}
