using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace MetaCapi.Hosting;

/// <summary>
/// Takes events without waiting for Meta and sends them in the background: when a batch is full, at an interval, and at shutdown.
/// Events stay queued through outages, fatal replies and faults of the setup. It is safe for concurrent use; <c>AddMetaCapi</c> registers it.
/// </summary>
[SuppressMessage("Naming", "CA1711:Identifiers should not have incorrect suffix", Justification = "It is a queue, though not a collection.")]
public sealed class CapiQueue : IDisposable, IAsyncDisposable
{
    private readonly ConcurrentBag<EventBatch> _idleBatches = [];
    private readonly TimeProvider _time;
    private readonly QueueTelemetry _telemetry;
    private readonly QueueRejects _rejects;
    private readonly QueueFindings _findings;
    private readonly Backlog _backlog;
    private readonly QueuePump _pump;
    private readonly TimeSpan _retryInterval;
    private volatile FailedWrite? _failedWrite;

    internal CapiQueue(CapiClient client, CapiQueueOptions options, IEventOutbox? outbox, IRejectSink? rejects, QueueTelemetry telemetry)
    {
        _time = client.Options.TimeProvider;
        _retryInterval = options.RetryInterval;
        _telemetry = telemetry;
        _rejects = new QueueRejects(rejects, client.Options, telemetry);
        _findings = new QueueFindings(telemetry);
        _backlog = new Backlog(outbox ?? new MemoryOutbox(), client.Options.PixelId, options.Capacity ?? (outbox is null ? 10_000 : 1_000_000));
        _pump = new QueuePump(client, options, _backlog, _rejects, _findings, telemetry);
        telemetry.Observe(_backlog);
    }

    /// <summary>How many events wait or are in flight.</summary>
    public long Count => _backlog.Count;

    internal int Capacity => _backlog.Capacity;

    internal Task Opened => _backlog.Opened;

    /// <summary>Why the outbox or the reject sink is failing, or null. A failed write expires, since an unhealthy app may get no request to try again with.</summary>
    internal string? StoreProblem =>
        _failedWrite is { } failed && _time.GetElapsedTime(failed.Timestamp) < _retryInterval ? failed.Reason : _pump.Drainer.StoreProblem;

    /// <inheritdoc cref="QueueDrainer.StuckReason"/>
    internal string? StuckReason => _pump.Drainer.StuckReason;

    /// <summary>
    /// Maps the row before it returns, keeps only the hashed event, and never waits for Meta or for room. It waits for the disk when there
    /// is an outbox, or a refused event to save. It takes no cancellation token: a purchase counts even if the buyer has closed the page.
    /// </summary>
    /// <returns>What was done with the row. Anything but queuing or skipping it is also logged.</returns>
    /// <exception cref="MappingException">The mapping does not fit the row's columns.</exception>
    public ValueTask<EnqueueResult> EnqueueAsync<TRow>(TRow row, IEventMapper<TRow> mapper)
    {
        ArgumentNullException.ThrowIfNull(mapper);
        if (Map(row, mapper, out var error) is { } json)
        {
            return AddAsync(json);
        }

        var status = error.IsSkipped ? EnqueueStatus.Skipped : EnqueueStatus.Invalid;
        return new(_telemetry.Offered(new EnqueueResult(status, error.Field, error.Reason) { Code = error.Code }));
    }

    /// <summary>Sends what is queued now, without waiting for the interval.</summary>
    /// <param name="cancellationToken">Cancels the wait, but not the sending.</param>
    /// <returns>True when all of it was delivered or rejected; false when some stays queued for another try, or a replica is sending it.</returns>
    public Task<bool> FlushAsync(CancellationToken cancellationToken = default) => _pump.FlushAsync().WaitAsync(cancellationToken);

    /// <summary>Closes the queue with a last flush, unless the host has done so.</summary>
    public async ValueTask DisposeAsync()
    {
        await CloseAsync(CancellationToken.None).ConfigureAwait(false);
        while (_idleBatches.TryTake(out var batch))
        {
            batch.Dispose();
        }
    }

    /// <inheritdoc cref="DisposeAsync"/>
    public void Dispose() => DisposeAsync().AsTask().GetAwaiter().GetResult();

    internal void BeginShutdown() => _pump.BeginShutdown();

    internal Task CloseAsync(CancellationToken giveUp) => _pump.CloseAsync(giveUp);

    private byte[]? Map<TRow>(TRow row, IEventMapper<TRow> mapper, out RowError error)
    {
        var batch = _idleBatches.TryTake(out var idle) ? idle : new EventBatch(_time);
        try
        {
            var isEvent = batch.TryAdd(mapper, row, out error);
            if (isEvent || error.IsSkipped)
            {
                _findings.Add(batch);
            }

            // The one event, without the array's brackets.
            return isEvent ? batch.Complete()[1..^1].ToArray() : null;
        }
        catch (SdkFaultException fault)
        {
            // A send stops for this, but a checkout must not.
            _telemetry.SdkFailed(fault);
            error = new RowError(1, null, new RowFault(ErrorCode.SdkFault, fault.Message));
            return null;
        }
        finally
        {
            batch.Clear();
            _idleBatches.Add(batch);
        }
    }

    private async ValueTask<EnqueueResult> AddAsync(byte[] json)
    {
        var result = await _backlog.TryAddAsync(json).ConfigureAwait(false);
        _failedWrite = result.Status == EnqueueStatus.StoreFailed ? new(result.Reason!, _time.GetTimestamp()) : null;
        if (result.Status == EnqueueStatus.Queued)
        {
            _pump.NoteArrival();
        }
        else
        {
            await _rejects.SaveRefusedAsync(json, result.Reason!).ConfigureAwait(false);
        }

        return _telemetry.Offered(result);
    }

    private sealed record FailedWrite(string Reason, long Timestamp);
}
