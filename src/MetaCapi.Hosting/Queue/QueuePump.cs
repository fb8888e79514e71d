using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace MetaCapi.Hosting;

/// <summary>Decides when a backlog is drained. There is one drain at a time, which uses all of the client's connections.</summary>
[SuppressMessage("Design", "CA1001:Types that own disposable fields should be disposable", Justification = "The token source has no timer, link or wait handle.")]
internal sealed class QueuePump
{
    private readonly Backlog _backlog;
    private readonly QueueRejects _rejects;
    private readonly QueueFindings _findings;
    private readonly QueueTelemetry _telemetry;
    private readonly TimeProvider _time;
    private readonly DrainSchedule _schedule;
    private readonly TimeSpan _shutdownTimeout;
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly CancellationTokenSource _giveUp = new();
    private readonly Lock _lock = new();
    private readonly ITimer _timer;
    private readonly Task<bool> _running;
    private TaskCompletionSource<bool>? _flush;
    private volatile int _flushSize;
    private long _addedBeforeDrain;
    private bool _intervalPassed;
    private bool _lastDrainBegun;

    public QueuePump(CapiClient client, CapiQueueOptions options, Backlog backlog, QueueRejects rejects, QueueFindings findings, QueueTelemetry telemetry)
    {
        (_backlog, _rejects, _findings, _telemetry, _time) = (backlog, rejects, findings, telemetry, client.Options.TimeProvider);
        _shutdownTimeout = options.ShutdownTimeout;
        _schedule = new DrainSchedule(options.RetryInterval, _time);
        Drainer = new QueueDrainer(client, backlog, _schedule, rejects, telemetry);

        // A small queue sends at half its capacity, to have room while it does.
        _flushSize = Math.Clamp(backlog.Capacity / 2, 1, client.Options.BatchSize);

        // Whoever first asked for the queue must not lend it their trace or logging scope for good.
        using (ExecutionContext.SuppressFlow())
        {
            _timer = _time.CreateTimer(_ => NoteInterval(), null, options.FlushInterval, options.FlushInterval);
            _running = Task.Run(RunAsync);
        }
    }

    public QueueDrainer Drainer { get; }

    // Events that stay after a drain must not make each new one look like a full batch.
    private bool HasEnoughArrivals => Math.Min(_backlog.Count, _backlog.Added - Volatile.Read(ref _addedBeforeDrain)) >= _flushSize;

    public void NoteArrival()
    {
        if (HasEnoughArrivals)
        {
            _wakeUps.Writer.TryWrite(true);
        }
    }

    /// <summary>Sends what is queued, and from now on each event as it comes, since other services may leave no time for the last flush.</summary>
    public void BeginShutdown()
    {
        _flushSize = 1;
        _ = FlushAsync();
    }

    public Task<bool> FlushAsync()
    {
        lock (_lock)
        {
            _wakeUps.Writer.TryWrite(true);
            return _lastDrainBegun ? _running : (_flush ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    public async Task CloseAsync(CancellationToken giveUp)
    {
        using var timeout = new CancellationTokenSource(_shutdownTimeout, _time);
        using CancellationTokenRegistration own = timeout.Token.Register(_giveUp.Cancel), hosts = giveUp.Register(_giveUp.Cancel);
        await _backlog.CloseAsync().ConfigureAwait(false);
        _wakeUps.Writer.TryComplete();
        await _running.ConfigureAwait(false);
    }

    private void NoteInterval()
    {
        Volatile.Write(ref _intervalPassed, true);
        _wakeUps.Writer.TryWrite(true);
    }

    private async Task<bool> RunAsync()
    {
        await _backlog.Opened.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await foreach (var _ in _wakeUps.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            var flush = TakeFlush(isLast: false);
            _findings.Publish();
            if (flush is null)
            {
                await DrainIfDueAsync().ConfigureAwait(false);
            }
            else
            {
                flush.SetResult(await DrainAllAsync().ConfigureAwait(false));
            }
        }

        await _timer.DisposeAsync().ConfigureAwait(false);
        var lastFlush = TakeFlush(isLast: true);
        _findings.Publish();
        var emptied = await DrainAllAsync().ConfigureAwait(false);
        if (_backlog.Count is > 0 and var left)
        {
            var isKept = _backlog.Memory is not { } memory || await _rejects.TrySaveRemainingAsync(memory).ConfigureAwait(false);
            var store = _backlog.Memory is null ? "the outbox" : "the rejects";
            _telemetry.Left(left, isKept ? store : null);
        }

        lastFlush?.SetResult(emptied);
        return emptied;
    }

    private TaskCompletionSource<bool>? TakeFlush(bool isLast)
    {
        lock (_lock)
        {
            _lastDrainBegun = isLast;
            return Interlocked.Exchange(ref _flush, null);
        }
    }

    /// <summary>A flush tries every event at once, whatever the schedule says.</summary>
    private async Task<bool> DrainAllAsync() =>
        !await Drainer.HasEventsAsync(DrainScope.All).ConfigureAwait(false) || await DrainAsync(DrainScope.All).ConfigureAwait(false);

    private async Task DrainIfDueAsync()
    {
        var isTime = Interlocked.Exchange(ref _intervalPassed, false) || HasEnoughArrivals;
        if (isTime && _schedule.Due is not DrainScope.None and var scope && await Drainer.HasEventsAsync(scope).ConfigureAwait(false))
        {
            await DrainAsync(scope).ConfigureAwait(false);
        }
    }

    private async Task<bool> DrainAsync(DrainScope scope)
    {
        Volatile.Write(ref _addedBeforeDrain, _backlog.Added);
        return await Drainer.DrainAsync(scope, _giveUp.Token).ConfigureAwait(false);
    }
}
