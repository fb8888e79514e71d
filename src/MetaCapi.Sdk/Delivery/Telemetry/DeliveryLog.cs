using Microsoft.Extensions.Logging;

namespace MetaCapi.Delivery;

internal static partial class DeliveryLog
{
    [LoggerMessage(1, LogLevel.Debug, "Pixel {PixelId}, rows {FirstRow}-{LastRow}: {EventsReceived} received (fbtrace_id {FbTraceId})")]
    public static partial void BatchDelivered(this ILogger logger, string pixelId, long firstRow, long lastRow, int eventsReceived, string? fbTraceId);

    [LoggerMessage(2, LogLevel.Warning, "Pixel {PixelId}, rows {FirstRow}-{LastRow}: {EventsReceived} received, {EventsFailed} failed: {Reason} (fbtrace_id {FbTraceId})")]
    public static partial void BatchFailed(this ILogger logger, string pixelId, long firstRow, long lastRow, int eventsReceived, int eventsFailed, string? reason, string? fbTraceId);

    [LoggerMessage(3, LogLevel.Warning, "Pixel {PixelId}: attempt {Attempt} met a temporary fault: {Reason}")]
    public static partial void AttemptFailed(this ILogger logger, string pixelId, int attempt, string reason);

    [LoggerMessage(4, LogLevel.Warning, "Pixel {PixelId} is throttled, so all requests pause for {Pause}: {Reason}")]
    public static partial void Throttled(this ILogger logger, string pixelId, TimeSpan pause, string reason);

    [LoggerMessage(5, LogLevel.Debug, "Pixel {PixelId}: a request with {EventCount} events was refused: {Reason}")]
    public static partial void RequestRefused(this ILogger logger, string pixelId, int eventCount, string reason);

    [LoggerMessage(6, LogLevel.Debug, "A send ended after {RowsRead} rows: {EventsReceived} received, {EventsFailed} failed, {RowsSkipped} skipped")]
    public static partial void SendEnded(this ILogger logger, long rowsRead, long eventsReceived, long eventsFailed, long rowsSkipped);

    [LoggerMessage(7, LogLevel.Error, "A send stopped: {Reason}")]
    public static partial void SendStopped(this ILogger logger, string reason);

    [LoggerMessage(8, LogLevel.Information, "Pixel {PixelId}: a request waits for {Duration}, until {End:u}: {Reason}")]
    public static partial void Waiting(this ILogger logger, string pixelId, TimeSpan duration, DateTimeOffset end, string reason);
}
