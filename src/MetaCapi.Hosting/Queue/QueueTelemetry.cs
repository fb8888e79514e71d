using System.Diagnostics.Metrics;
using MetaCapi.Catalogue;
using MetaCapi.Delivery;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Hosting;

/// <summary>A queue's logs and metrics.</summary>
internal sealed partial class QueueTelemetry
{
    /// <summary>Fields are few unless keys are data. Past this, a new field is logged under its code alone.</summary>
    private const int MostFindingsLogged = 256;

    private static readonly TimeSpan BetweenRefusalLogs = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan BetweenFindingLogs = TimeSpan.FromMinutes(10);

    // In the order of EnqueueStatus.
    private static readonly string[] Outcomes = ["queued", "skipped", "invalid", "full", "store_failed", "closed"];

    private readonly ILogger _logger;
    private readonly Meter _meter;
    private readonly Counter<long> _rows;
    private readonly Counter<long> _findings;
    private readonly Dictionary<(string Code, string? Field), (long Total, long? LastLog)> _found = [];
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
        _findings = _meter.CreateCounter<long>("metacapi.queue.findings", "{row}", "Rows in which something is probably wrong, by the finding's code.");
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
            LogInvalid(_pixelId, result.Field ?? "the event", result.Reason, result.Code);
        }
        else if (result.Status is not (EnqueueStatus.Queued or EnqueueStatus.Skipped) && CountRefusal() is { } total)
        {
            LogRefused(_pixelId, result.Reason, total, result.Code);
        }

        return result;
    }

    /// <summary>Only the pump calls this, so it needs no lock.</summary>
    public void Found(IReadOnlyList<Finding> findings)
    {
        try
        {
            foreach (var finding in findings)
            {
                _findings.Add(finding.Count, Pixel, new("metacapi.finding.code", finding.Code));
                LogNowAndThen(finding);
            }
        }
        catch (Exception)
        {
            // A logger or a listener that throws must not end the pump, and there is nowhere else to tell of it.
        }
    }

    public void SdkFailed(SdkFaultException fault) => LogSdkFault(_pixelId, fault.Message, fault.InnerException?.StackTrace);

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

    private void LogNowAndThen(Finding finding)
    {
        var field = _found.Count < MostFindingsLogged || _found.ContainsKey((finding.Code, finding.Field)) ? finding.Field : null;
        var (total, lastLog) = _found.GetValueOrDefault((finding.Code, field));
        var isDue = lastLog is not { } last || _time.GetElapsedTime(last) >= BetweenFindingLogs;
        total += finding.Count;
        _found[(finding.Code, field)] = (total, isDue ? _time.GetTimestamp() : lastLog);
        if (isDue)
        {
            LogFinding(_pixelId, finding.Code, Names.Printable(field ?? "the rows"), total, finding.Description, finding.Fix);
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

    [LoggerMessage(101, LogLevel.Warning, "Pixel {PixelId}: a row was not queued because of {Field}: {Reason} [{Code}]")]
    private partial void LogInvalid(string pixelId, string field, string? reason, string? code);

    [LoggerMessage(102, LogLevel.Error, "Pixel {PixelId}: an event was not queued because {Reason} ({RefusedCount} refused so far) [{Code}]")]
    private partial void LogRefused(string pixelId, string? reason, long refusedCount, string? code);

    [LoggerMessage(103, LogLevel.Error, "Pixel {PixelId}: {EventCount} events could not be saved as rejects: {Reason}")]
    private partial void LogRejectsLost(string pixelId, int eventCount, string reason);

    [LoggerMessage(104, LogLevel.Error, "Pixel {PixelId}: {Reason}")]
    private partial void LogDrainFailed(string pixelId, string reason);

    [LoggerMessage(105, LogLevel.Warning, "Pixel {PixelId}: {EventCount} events were not confirmed before shutdown, and are kept in {Store}")]
    private partial void LogKept(string pixelId, long eventCount, string store);

    [LoggerMessage(106, LogLevel.Error, "Pixel {PixelId}: {EventCount} events were not confirmed before shutdown, and are lost; UseOutbox or UseRejects would keep them")]
    private partial void LogLost(string pixelId, long eventCount);

    [LoggerMessage(107, LogLevel.Warning, "Pixel {PixelId}: finding {Code} at {Field} ({RowCount} so far): {Description} {Fix}")]
    private partial void LogFinding(string pixelId, string code, string field, long rowCount, string description, string fix);

    // Not the exception itself, whose inner message may quote a value.
    [LoggerMessage(108, LogLevel.Error, "Pixel {PixelId}: {Reason} {StackTrace}")]
    private partial void LogSdkFault(string pixelId, string reason, string? stackTrace);
}
