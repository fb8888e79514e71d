using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace MetaCapi.Hosting;

/// <summary>Decides when a backlog is drained. There is one drain at a time, which uses all of the client's connections.</summary>
[SuppressMessage("Design", "CA1001:Types that own disposable fields should be disposable", Justification = "The token source has no timer, link or wait handle.")]
internal sealed class QueuePump
{
    private readonly CapiClient _client;
    private readonly Backlog _backlog;
    private readonly QueueRejects _rejects;
    private readonly QueueFindings _findings;
    private readonly QueueTelemetry _telemetry;
    private readonly TimeProvider _time;
    private readonly TimeSpan _retryInterval;
    private readonly TimeSpan _shutdownTimeout;
    private readonly int _flushSize;
    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly CancellationTokenSource _giveUp = new();
    private readonly Lock _lock = new();
    private readonly ITimer _timer;
    private readonly Task<bool> _running;
    private TaskCompletionSource<bool>? _flush;
    private long? _restingSince;
    private bool _intervalPassed;
    private bool _lastDrainBegun;

    public QueuePump(CapiClient client, CapiQueueOptions options, Backlog backlog, QueueRejects rejects, QueueFindings findings, QueueTelemetry telemetry)
    {
        (_client, _backlog, _rejects, _findings, _telemetry, _time) = (client, backlog, rejects, findings, telemetry, client.Options.TimeProvider);
        (_retryInterval, _shutdownTimeout) = (options.RetryInterval, options.ShutdownTimeout);

        // A small queue sends at half its capacity, to have room while it does.
        _flushSize = Math.Clamp(backlog.Capacity / 2, 1, client.Options.BatchSize);

        // Whoever first asked for the queue must not lend it their trace or logging scope for good.
        using (ExecutionContext.SuppressFlow())
        {
            _timer = _time.CreateTimer(_ => NoteInterval(), null, options.FlushInterval, options.FlushInterval);
            _running = Task.Run(RunAsync);
        }
    }

    /// <summary>Why the latest drain failed, unless that was Meta's doing.</summary>
    public string? Problem { get; private set; }

    public void NoteArrival()
    {
        if (_backlog.Count >= _flushSize)
        {
            _wakeUps.Writer.TryWrite(true);
        }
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
            if (IsDue() || flush is not null)
            {
                var drained = await DrainAsync().ConfigureAwait(false);
                _restingSince = drained ? null : _time.GetTimestamp();
                flush?.SetResult(drained);
            }
        }

        await _timer.DisposeAsync().ConfigureAwait(false);
        var lastFlush = TakeFlush(isLast: true);
        _findings.Publish();
        var emptied = _backlog.Count == 0 || await DrainAsync().ConfigureAwait(false);
        if (_backlog.Count is > 0 and var left)
        {
            var isKept = _backlog.Memory is not { } memory || await _rejects.TrySaveRemainingAsync(memory).ConfigureAwait(false);
            _telemetry.Left(left, !isKept ? null : _backlog.Memory is null ? "the outbox" : "the rejects");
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

    private bool IsDue() =>
        _backlog.Count >= (Interlocked.Exchange(ref _intervalPassed, false) ? 1 : _flushSize)
        && (_restingSince is not { } since || _time.GetElapsedTime(since) >= _retryInterval);

    /// <returns>Whether every event that was there has left.</returns>
    private async Task<bool> DrainAsync()
    {
        // Once a batch has used up its retries, a long backlog would only meet the same outage batch after batch.
        using var outage = new CancellationTokenSource();
        var findings = new DrainFindings(_backlog);
        var options = new SendOptions { Rejects = _rejects, StopToken = outage.Token, OnBatch = StopInOutage, OnProgress = findings.OnProgress };
        var removedBefore = _backlog.Removed;
        try
        {
            var summary = await _client.DrainAsync(_backlog, options, _giveUp.Token).ConfigureAwait(false);
            Problem = null;
            return !summary.StoppedEarly && _backlog.Removed - removedBefore >= summary.RowsRead;
        }
        catch (Exception error) when (error is SendCanceledException or CapiException { Cause: StopCause.FatalReply })
        {
            // The client has logged a fatal reply, and the health check reads it there.
            return false;
        }
        catch (Exception error)
        {
            Problem = $"the queue cannot be drained: {QueueTelemetry.Describe(error.InnerException ?? error)}";
            _telemetry.DrainFailed(Problem);
            return false;
        }
        finally
        {
            _telemetry.Found(findings.List());
        }

        void StopInOutage(BatchResult result)
        {
            if (result.EventsReceived == 0 && _client.Health.FaultsInARow > _client.Options.MaxRetries)
            {
                outage.Cancel();
            }
        }
    }
}
