using System.Globalization;
using System.Text.Json;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Delivery.Tests;

/// <summary>A client wired to an in-process sandbox, on a clock that skips every wait.</summary>
internal sealed class Rig : IDisposable
{
    public const string Pixel = "1234567890";
    public const string Token = "EAAGm0PX4ZCpsBOzq7Kd1LwYtN8vRj2hUe5fXcAi9|TestOnly";

    public static readonly DateTimeOffset Start = new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);
    public static readonly long Now = Start.ToUnixTimeSeconds();

    private readonly HttpClient _http;

    public Rig(
        Action<CapiOptions>? client = null,
        Action<SandboxOptions>? sandbox = null,
        TimeProvider? time = null,
        Func<HttpMessageHandler, HttpMessageHandler>? handler = null,
        ILoggerFactory? logs = null)
    {
        var sandboxOptions = new SandboxOptions { TimeProvider = time ?? Clock };
        sandbox?.Invoke(sandboxOptions);
        Sandbox = new CapiSandbox(sandboxOptions);
        Options = new CapiOptions { PixelId = Pixel, AccessToken = Token, Endpoint = Sandbox.Endpoint, TimeProvider = time ?? Clock, RequestTimeout = SkippingClock.Never };
        client?.Invoke(Options);
        _http = new HttpClient(handler is null ? Sandbox.CreateHandler() : handler(Sandbox.CreateHandler()));
        Client = new CapiClient(Options, _http, logs);
    }

    public SkippingClock Clock { get; } = new(Start);

    public CapiSandbox Sandbox { get; }

    public CapiOptions Options { get; }

    public CapiClient Client { get; }

    public HttpClient Http => _http;

    public List<BatchResult> Results { get; } = [];

    public ListSink Rejects { get; } = [];

    public SendOptions Recording => new() { OnBatch = Results.Add, Rejects = Rejects };

    public IEnumerable<FailedRow> Failures => Results.SelectMany(result => result.Failures);

    public List<long> StoredRows => [.. Sandbox.Events.Select(stored => RowOf(stored.Json)).Order()];

    public static IEnumerable<Lead> Leads(int count) => Lead.Many(count, Now - 60);

    public static IEnumerable<long> Numbers(int first, int last) => Enumerable.Range(first, last - first + 1).Select(number => (long)number);

    public static long RowOf(JsonElement json) => long.Parse(json.GetProperty("event_id").GetString()!, CultureInfo.InvariantCulture);

    public Task<SendSummary> SendAsync(IEnumerable<Lead> rows, CancellationToken cancellation = default) => Client.SendAsync(rows, LeadMapper.Instance, Recording, cancellation);

    public void Dispose()
    {
        Client.Dispose();
        _http.Dispose();
        Sandbox.Dispose();
    }
}

internal static class Summaries
{
    public static (long Received, long Failed, long Skipped) Counts(this SendSummary summary) => (summary.EventsReceived, summary.EventsFailed, summary.RowsSkipped);
}
