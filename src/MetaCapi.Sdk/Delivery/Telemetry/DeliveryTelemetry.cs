using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Globalization;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace MetaCapi.Delivery;

/// <summary>A client's logs, metrics and traces, named by OpenTelemetry's conventions. Exceptions are never attached, since they may quote rows.</summary>
internal sealed class DeliveryTelemetry
{
    public static readonly string Version = typeof(CapiClient).Assembly.GetName().Version!.ToString(3);

    private const string PixelTag = "metacapi.pixel.id";
    private const string ErrorTag = "error.type";

    private static readonly ActivitySource Activities = new(CapiClient.TelemetryName, Version);
    private static readonly Meter SharedMeter = new(CapiClient.TelemetryName, Version);
    private static readonly InstrumentAdvice<double> Seconds = new() { HistogramBucketBoundaries = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60] };

    private readonly ILogger _logger;
    private readonly Counter<long> _rows;
    private readonly Counter<long> _resends;
    private readonly Counter<long> _throttles;
    private readonly UpDownCounter<long> _activeRequests;
    private readonly Histogram<double> _duration;

    public DeliveryTelemetry(ILoggerFactory? loggerFactory, IMeterFactory? meterFactory)
    {
        _logger = (loggerFactory ?? NullLoggerFactory.Instance).CreateLogger("MetaCapi.CapiClient");
        var meter = meterFactory?.Create(new MeterOptions(CapiClient.TelemetryName) { Version = Version }) ?? SharedMeter;
        _rows = meter.CreateCounter<long>("metacapi.client.rows", "{row}", "Rows that were settled, by outcome.");
        _resends = meter.CreateCounter<long>("metacapi.client.resends", "{request}", "Attempts that repeated an earlier one.");
        _throttles = meter.CreateCounter<long>("metacapi.client.throttles", "{reply}", "Replies that paused all requests.");
        _activeRequests = meter.CreateUpDownCounter<long>("metacapi.client.active_requests", "{request}", "Requests in flight.");
        _duration = meter.CreateHistogram("metacapi.client.request.duration", "s", "How long each attempt took.", tags: null, Seconds);
    }

    public static Activity? StartSend(PixelTarget[] pixels) => Activities.StartActivity("metacapi.send")?.SetTag(PixelTag, pixels is [var only] ? only.Id : null);

    public static Activity? StartBatch(PixelTarget pixel, int events) =>
        Activities.StartActivity("metacapi.batch")?.SetTag(PixelTag, pixel.Id).SetTag("metacapi.batch.event_count", events);

    public static void EndBatch(Activity? activity, BatchResult result)
    {
        SetCounts(activity, result.EventsReceived, result.EventsFailed, result.RowsSkipped);
        activity?.SetTag("metacapi.fbtrace_id", result.FbTraceId);
        if (result.Status != BatchStatus.Success)
        {
            activity?.SetTag(ErrorTag, result.Status == BatchStatus.Partial ? "partial" : "failed").SetStatus(ActivityStatusCode.Error, result.ErrorMessage);
        }
    }

    public void SendEnded(Activity? activity, IReadOnlyList<SendSummary> summaries, Exception? error)
    {
        var total = SendSummary.Sum(summaries);
        SetCounts(activity, total.EventsReceived, total.EventsFailed, total.RowsSkipped);
        if (error is null or SendCanceledException)
        {
            _logger.SendEnded(total.RowsRead, total.EventsReceived, total.EventsFailed, total.RowsSkipped);
            return;
        }

        var reason = error is CapiException { Cause: not StopCause.Storage } ? error.Message : (error.InnerException ?? error).GetType().Name;
        activity?.SetTag(ErrorTag, error.GetType().FullName).SetStatus(ActivityStatusCode.Error, reason);
        _logger.SendStopped(reason);
    }

    public void BatchEnded(BatchResult result)
    {
        Count("received", result.EventsReceived);
        Count("failed", result.EventsFailed);
        Count("skipped", result.RowsSkipped);
        if (result.Status == BatchStatus.Success)
        {
            _logger.BatchDelivered(result.PixelId, result.FirstRow, result.LastRow, result.EventsReceived, result.FbTraceId);
        }
        else
        {
            _logger.BatchFailed(result.PixelId, result.FirstRow, result.LastRow, result.EventsReceived, result.EventsFailed, result.ErrorMessage, result.FbTraceId);
        }

        void Count(string outcome, int rows)
        {
            if (rows > 0)
            {
                _rows.Add(rows, new(PixelTag, result.PixelId), new("metacapi.row.outcome", outcome));
            }
        }
    }

    public void AttemptStarted(Request request)
    {
        _activeRequests.Add(1, Pixel(request));
        if (request.Attempts > 0)
        {
            _resends.Add(1, Pixel(request));
        }
    }

    public void AttemptEnded(Request request, Reply reply, TimeSpan duration)
    {
        _activeRequests.Add(-1, Pixel(request));
        if (_duration.Enabled)
        {
            var tags = new TagList { Pixel(request), { "server.address", request.Pixel.Address.Host }, { "server.port", request.Pixel.Address.Port } };
            if (reply.Status is { } status)
            {
                tags.Add("http.response.status_code", status);
            }

            if (reply.Kind != ReplyKind.Accepted)
            {
                tags.Add(ErrorTag, reply.Code is { } code ? $"meta.{code}" : reply.Status?.ToString(CultureInfo.InvariantCulture) ?? "no_reply");
            }

            _duration.Record(duration.TotalSeconds, tags);
        }

        if (reply.Kind == ReplyKind.Temporary)
        {
            _logger.AttemptFailed(request.Pixel.Id, request.Attempts + 1, reply.Text);
        }
        else if (reply.IsRefusal || reply.Kind == ReplyKind.TooLarge)
        {
            _logger.RequestRefused(request.Pixel.Id, request.Events.Length, reply.Text);
        }
    }

    public void WaitBegan(Request request, Wait wait) => _logger.Waiting(request.Pixel.Id, wait.Duration, wait.End, wait.Reason);

    public void Throttled(Request request, Reply reply, TimeSpan pause)
    {
        _throttles.Add(1, Pixel(request));
        _logger.Throttled(request.Pixel.Id, pause, reply.Text);
    }

    private static KeyValuePair<string, object?> Pixel(Request request) => new(PixelTag, request.Pixel.Id);

    private static void SetCounts(Activity? activity, long received, long failed, long skipped) =>
        activity?.SetTag("metacapi.rows.received", received).SetTag("metacapi.rows.failed", failed).SetTag("metacapi.rows.skipped", skipped);
}
