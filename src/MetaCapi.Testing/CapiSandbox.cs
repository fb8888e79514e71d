using MetaCapi.Testing.Faults;
using MetaCapi.Testing.Http;
using MetaCapi.Testing.Recording;

namespace MetaCapi.Testing;

/// <summary>
/// A strict local stand-in for the events endpoint of Meta's Conversions API. It judges requests, answers in Meta's
/// shapes and records what it stored. Safe for concurrent use.
/// </summary>
public sealed class CapiSandbox : IDisposable, IAsyncDisposable
{
    private readonly SandboxOptions _options;
    private readonly Journal _journal;
    private readonly FaultSchedule _faults;
    private readonly EventsEndpoint _endpoint;
    private LoopbackServer? _server;

    /// <summary>Creates a sandbox that opens no port. Reach it through <see cref="CreateHandler"/>.</summary>
    /// <param name="options">The settings, which are copied; null for the defaults.</param>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public CapiSandbox(SandboxOptions? options = null)
    {
        _options = (options ?? new SandboxOptions()).CheckedCopy();
        _journal = new Journal(_options);
        _faults = new FaultSchedule(_options);
        _endpoint = new EventsEndpoint(_options, _journal, _faults);
    }

    /// <summary>
    /// The base address to give a client, such as <c>http://127.0.0.1:49152/</c>. Without <see cref="StartAsync"/> its
    /// port is 0, which nothing but <see cref="CreateHandler"/> can answer.
    /// </summary>
    public Uri Endpoint { get; private set; } = new("http://127.0.0.1:0/");

    /// <summary>A snapshot of the stored events, oldest first, without duplicates.</summary>
    /// <exception cref="InvalidOperationException"><see cref="SandboxOptions.KeepEvents"/> is off.</exception>
    public IReadOnlyList<SandboxEvent> Events => _journal.Events;

    /// <summary>A snapshot of all requests, oldest first. A request is listed before its reply is sent.</summary>
    /// <exception cref="InvalidOperationException"><see cref="SandboxOptions.KeepEvents"/> is off.</exception>
    public IReadOnlyList<SandboxRequest> Requests => _journal.Requests;

    /// <summary>How many events were stored, duplicates aside.</summary>
    public long EventCount => _journal.EventCount;

    /// <summary>How many valid events were dropped as repeats.</summary>
    public long DuplicateCount => _journal.DuplicateCount;

    /// <summary>How many requests arrived, whatever their outcome.</summary>
    public long RequestCount => _journal.RequestCount;

    /// <summary>The most requests that were unanswered at one time.</summary>
    public int PeakConcurrentRequests => _journal.PeakConcurrentRequests;

    /// <summary>A fault for every request that finds the queue empty, such as an outage. Null ends it.</summary>
    public SandboxFault? StandingFault
    {
        get => _faults.Standing;
        set => _faults.Standing = value;
    }

    /// <summary>Starts a sandbox that listens on 127.0.0.1. It reads no configuration, logs nothing and handles no signals.</summary>
    /// <param name="options">The settings, which are copied; null for the defaults.</param>
    /// <param name="cancellationToken">Cancels the start.</param>
    /// <exception cref="IOException">The port is taken or may not be used.</exception>
    public static async Task<CapiSandbox> StartAsync(SandboxOptions? options = null, CancellationToken cancellationToken = default)
    {
        var sandbox = new CapiSandbox(options);
        sandbox._server = await LoopbackServer.StartAsync(sandbox._endpoint, sandbox._options, cancellationToken).ConfigureAwait(false);
        sandbox.Endpoint = sandbox._server.Address;
        return sandbox;
    }

    /// <summary>Creates a handler that answers in process, whatever host a request names. Disposing it leaves the sandbox running.</summary>
    public HttpMessageHandler CreateHandler() => new InProcessHandler(_endpoint);

    /// <summary>Scripts the next requests, one fault each, in order. <see cref="SandboxFault.None"/> lets one through.</summary>
    public void Enqueue(params IEnumerable<SandboxFault> faults)
    {
        ArgumentNullException.ThrowIfNull(faults);
        _faults.Enqueue(faults);
    }

    /// <summary>Sets <see cref="StandingFault"/>, which clears itself when the time has passed on <see cref="SandboxOptions.TimeProvider"/>.</summary>
    /// <param name="duration">How long it stands, from now.</param>
    /// <param name="fault">What requests meet meanwhile.</param>
    public void FailFor(TimeSpan duration, SandboxFault fault)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration, TimeSpan.Zero);
        ArgumentNullException.ThrowIfNull(fault);
        _faults.Stand(fault, duration);
    }

    /// <summary>Waits until <see cref="EventCount"/> is at least <paramref name="count"/>.</summary>
    /// <exception cref="TimeoutException"><see cref="SandboxOptions.WaitTimeout"/> passed first.</exception>
    public Task WaitForEventsAsync(long count, CancellationToken cancellationToken = default) =>
        _journal.WaitAsync(() => EventCount >= count, $"{count} events", cancellationToken);

    /// <summary>
    /// Waits until <see cref="RequestCount"/> is at least <paramref name="count"/>. The timers of their delayed replies
    /// are running by then, so a fake clock can be advanced at once.
    /// </summary>
    /// <exception cref="TimeoutException"><see cref="SandboxOptions.WaitTimeout"/> passed first.</exception>
    public Task WaitForRequestsAsync(long count, CancellationToken cancellationToken = default) =>
        _journal.WaitAsync(() => RequestCount >= count, $"{count} requests", cancellationToken);

    /// <summary>Cuts unanswered requests and closes the port. What was recorded stays readable.</summary>
    public async ValueTask DisposeAsync()
    {
        _endpoint.Stop();
        if (Interlocked.Exchange(ref _server, null) is { } server)
        {
            await server.DisposeAsync().ConfigureAwait(false);
        }
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();
}
