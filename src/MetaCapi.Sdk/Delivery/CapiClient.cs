using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using MetaCapi.Delivery;
using Microsoft.Extensions.Logging;

namespace MetaCapi;

/// <summary>
/// Maps rows to events and delivers them to Meta's Conversions API. Keep one for the life of the application: it is safe for
/// concurrent use, and <see cref="CapiOptions.MaxConcurrency"/> and throttling apply to all of its sends together.
/// </summary>
public sealed partial class CapiClient : IDisposable
{
    /// <summary>The name of the client's <see cref="Meter"/> and <see cref="System.Diagnostics.ActivitySource"/>.</summary>
    public const string TelemetryName = "MetaCapi";

    private readonly HttpClient? _ownHttpClient;
    private readonly RequestSender _sender;
    private readonly PixelTarget[] _ownPixel;
    private volatile bool _disposed;

    /// <summary>Creates a client.</summary>
    /// <param name="options">The settings, which are checked and copied.</param>
    /// <param name="httpClient">The caller's own HTTP client, which stays the caller's to dispose. It should neither follow redirects nor retry.</param>
    /// <param name="loggerFactory">Where to log. Logs never hold a secret or a customer's value.</param>
    /// <param name="meterFactory">Where to create the meter. By default all clients share one.</param>
    /// <exception cref="ArgumentException">An option is wrong; the message names it.</exception>
    public CapiClient(CapiOptions options, HttpClient? httpClient = null, ILoggerFactory? loggerFactory = null, IMeterFactory? meterFactory = null)
        : this(new ClientServices { HttpClient = httpClient is null ? null : () => httpClient, LoggerFactory = loggerFactory, MeterFactory = meterFactory }, options)
    {
    }

    internal CapiClient(ClientServices services, CapiOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        Options = options.Copy();
        if (Options.Validate(services.NeedsPixel) is [_, ..] problems)
        {
            throw new ArgumentException(string.Join(" ", problems.Select(problem => $"{nameof(CapiOptions)}.{problem}")), nameof(options));
        }

        _ownHttpClient = services.HttpClient is null ? new HttpClient(Transport.CreateHandler(Options.Endpoint)) { Timeout = Timeout.InfiniteTimeSpan } : null;
        _ownPixel = [PixelTarget.For(Options.PixelId, Options)];
        _sender = new RequestSender(
            Options,
            new Transport(services.HttpClient ?? (() => _ownHttpClient!), Options),
            services.Gate ?? new RequestGate(Options.MaxConcurrency, Options.TimeProvider),
            new DeliveryTelemetry(services.LoggerFactory, services.MeterFactory));
    }

    internal CapiOptions Options { get; }

    internal RequestGate Gate => _sender.Gate;

    /// <summary>How the latest requests went.</summary>
    internal ClientHealth Health => _sender.Health;

    /// <inheritdoc cref="SendAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    public Task<SendSummary> SendAsync<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper, CancellationToken cancellationToken = default) =>
        SendAsync(rows, mapper, SendOptions.None, cancellationToken);

    /// <inheritdoc cref="SendAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public Task<SendSummary> SendAsync<TRow>(IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, CancellationToken cancellationToken = default) =>
        SendAsync(rows, mapper, SendOptions.None, cancellationToken);

    /// <summary>
    /// Maps the rows and delivers their events. The rows are enumerated once, and each is mapped before the next is read.
    /// A row that fails is counted and does not stop the others.
    /// </summary>
    /// <exception cref="CapiException">One of the <see cref="StopCause"/>s stopped the send. It holds the summary so far.</exception>
    /// <exception cref="SendCanceledException">The send was canceled. It holds the summary so far.</exception>
    /// <exception cref="MappingException">The mapping does not fit the source's columns. Nothing was sent.</exception>
    public Task<SendSummary> SendAsync<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper, SendOptions? options, CancellationToken cancellationToken = default) =>
        OnlyAsync(Prepare(SendPlan.For(rows, mapper), options).RunAsync(cancellationToken));

    /// <inheritdoc cref="SendAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public Task<SendSummary> SendAsync<TRow>(IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, SendOptions? options, CancellationToken cancellationToken = default) =>
        OnlyAsync(Prepare(SendPlan.For(rows, mapper), options).RunAsync(cancellationToken));

    /// <inheritdoc cref="StreamAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    public BatchResults StreamAsync<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper, CancellationToken cancellationToken = default) =>
        StreamAsync(rows, mapper, SendOptions.None, cancellationToken);

    /// <inheritdoc cref="StreamAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public BatchResults StreamAsync<TRow>(IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, CancellationToken cancellationToken = default) =>
        StreamAsync(rows, mapper, SendOptions.None, cancellationToken);

    /// <summary>
    /// Sends like <c>SendAsync</c> and yields each batch's result, in the order of the rows. The send starts when the results are
    /// enumerated, and leaving the loop early cancels it. If it stops, the results so far come first and then the exception.
    /// </summary>
    public BatchResults StreamAsync<TRow>(IEnumerable<TRow> rows, IEventMapper<TRow> mapper, SendOptions? options, CancellationToken cancellationToken = default) =>
        new(Prepare(SendPlan.For(rows, mapper), options), cancellationToken);

    /// <inheritdoc cref="StreamAsync{TRow}(IEnumerable{TRow}, IEventMapper{TRow}, SendOptions, CancellationToken)"/>
    [OverloadResolutionPriority(1)]
    public BatchResults StreamAsync<TRow>(IAsyncEnumerable<TRow> rows, IEventMapper<TRow> mapper, SendOptions? options, CancellationToken cancellationToken = default) =>
        new(Prepare(SendPlan.For(rows, mapper), options), cancellationToken);

    /// <summary>Closes the client's own connections. Sends that are still running stop with a <see cref="CapiException"/>.</summary>
    public void Dispose()
    {
        _disposed = true;
        _ownHttpClient?.Dispose();
    }

    /// <summary>The general form of every send. The run's <see cref="SendRun.Summaries"/> can be read at any time, however it ends.</summary>
    internal SendRun Prepare<TRow>(SendPlan<TRow> plan, SendOptions? options)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        options ??= SendOptions.None;
        if (options.Validate() is { } problem)
        {
            throw new ArgumentException($"{nameof(SendOptions)}.{problem}", nameof(options));
        }

        var pixels = plan.Pixels is null ? _ownPixel : PixelTarget.ForAll(plan.Pixels, Options);
        return new SendRun(_sender, options, pixels, plan.Drain, plan.IsReplay, run => new RowReader<TRow>(plan, run).ReadAsync());
    }

    private static async Task<SendSummary> OnlyAsync(Task<IReadOnlyList<SendSummary>> sending) => (await sending.ConfigureAwait(false))[0];
}
