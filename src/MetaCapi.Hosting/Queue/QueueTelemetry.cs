using System.Diagnostics.Metrics;
using MetaCapi.Delivery;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Hosting;

/// <summary>A queue's logs and metrics.</summary>
internal sealed partial class QueueTelemetry
{
    private static readonly TimeSpan BetweenRefusalLogs = TimeSpan.FromSeconds(10);

    // In the order of EnqueueStatus.
    private static readonly string[] Outcomes = ["queued", "skipped", "invalid", "full", "store_failed", "closed"];

    private readonly ILogger _logger;
    private readonly Meter _meter;
    private readonly Counter<long> _rows;
    private readonly string _pixelId;
    private readonly TimeProvider _time;
    private readonly Lock _lock = new();
    private long _refused;
    private long? _lastRefusalLog;

    public QueueTelemetry(CapiOptions client, ILoggerFactory loggers, IMeterFactory meters)
    {
        (_pixelId, _time) = (client.PixelId, client.TimeProvider);
        _logger = loggers.CreateLogger<CapiQueue>();
        _meter = meters.Create(new MeterOptions(CapiClient.TelemetryName) { Version = DeliveryTelemetry.Version });
        _rows = _meter.CreateCounter<long>("metacapi.queue.rows", "{row}", "Rows that were offered to the queue, by outcome.");
    }

    private KeyValuePair<string, object?> Pixel => new("metacapi.pixel.id", _pixelId);

    /// <summary>An I/O error names a file and a cause. The message of any other may quote an event.</summary>
    public static string Describe(Exception error) => error is IOException ? error.Message : error.GetType().Name;

    public void Observe(Backlog backlog)
    {
        _meter.CreateObservableUpDownCounter("metacapi.queue.size", () => new Measurement<long>(backlog.Count, Pixel), "{event}", "Events that wait or are in flight.");
        _meter.CreateObservableUpDownCounter("metacapi.queue.capacity", () => new Measurement<long>(backlog.Capacity, Pixel), "{event}", "The most events that the queue takes.");
    }

    public EnqueueResult Offered(EnqueueResult result)
    {
        _rows.Add(1, Pixel, new("metacapi.row.outcome", Outcomes[(int)result.Status]));
        if (result.Status == EnqueueStatus.Invalid)
        {
            LogInvalid(_pixelId, result.Field ?? "the event", result.Reason);
        }
        else if (result.Status is not (EnqueueStatus.Queued or EnqueueStatus.Skipped) && CountRefusal() is { } total)
        {
            LogRefused(_pixelId, result.Reason, total);
        }

        return result;
    }

    public void RejectsLost(int count, Exception error) => LogRejectsLost(_pixelId, count, Describe(error));

    public void DrainFailed(string reason) => LogDrainFailed(_pixelId, reason);

    public void Left(long count, string? keptIn)
    {
        if (keptIn is null)
        {
            LogLost(_pixelId, count);
        }
        else
        {
            LogKept(_pixelId, count, keptIn);
        }
    }

    /// <summary>The total so far when it is time to log again: an overloaded app must not be flooded with logs too.</summary>
    private long? CountRefusal()
    {
        lock (_lock)
        {
            _refused++;
            if (_lastRefusalLog is { } last && _time.GetElapsedTime(last) < BetweenRefusalLogs)
            {
                return null;
            }

            _lastRefusalLog = _time.GetTimestamp();
            return _refused;
        }
    }

    [LoggerMessage(101, LogLevel.Warning, "Pixel {PixelId}: a row was not queued because of {Field}: {Reason}")]
    private partial void LogInvalid(string pixelId, string field, string? reason);

    [LoggerMessage(102, LogLevel.Error, "Pixel {PixelId}: an event was not queued because {Reason} ({RefusedCount} refused so far)")]
    private partial void LogRefused(string pixelId, string? reason, long refusedCount);

    [LoggerMessage(103, LogLevel.Error, "Pixel {PixelId}: {EventCount} events could not be saved as rejects: {Reason}")]
    private partial void LogRejectsLost(string pixelId, int eventCount, string reason);

    [LoggerMessage(104, LogLevel.Error, "Pixel {PixelId}: {Reason}")]
    private partial void LogDrainFailed(string pixelId, string reason);

    [LoggerMessage(105, LogLevel.Warning, "Pixel {PixelId}: {EventCount} events were not confirmed before shutdown, and are kept in {Store}")]
    private partial void LogKept(string pixelId, long eventCount, string store);

    [LoggerMessage(106, LogLevel.Error, "Pixel {PixelId}: {EventCount} events were not confirmed before shutdown, and are lost; UseOutbox or UseRejects would keep them")]
    private partial void LogLost(string pixelId, long eventCount);
}
