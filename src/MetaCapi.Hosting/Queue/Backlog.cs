namespace MetaCapi.Hosting;

/// <summary>A queue's events: an outbox with a count, a limit and a door that closes. The client drains it as it would the outbox itself.</summary>
internal sealed class Backlog : IEventOutbox
{
    private readonly IEventOutbox _store;
    private readonly string _pixelId;
    private readonly GroupWriter<ReadOnlyMemory<byte>>? _writer;
    private readonly TaskCompletionSource _additionsEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _lock = new();
    private long _count;
    private long _removed;
    private int _additions;
    private bool _closed;

    public Backlog(IEventOutbox store, string pixelId, int capacity)
    {
        (_store, _pixelId, Capacity) = (store, pixelId, capacity);
        _writer = store is MemoryOutbox ? null : new(events => store.AddAsync(pixelId, events));
        Opened = CountEarlierEventsAsync();
    }

    public int Capacity { get; }

    /// <summary>Ends when the events of an earlier process are counted, or fails if the outbox cannot be read.</summary>
    public Task Opened { get; }

    public long Count => Interlocked.Read(ref _count);

    /// <summary>How many events have ever left.</summary>
    public long Removed => Interlocked.Read(ref _removed);

    /// <summary>Null when the events outlive the process.</summary>
    public MemoryOutbox? Memory => _store as MemoryOutbox;

    public async ValueTask<EnqueueResult> TryAddAsync(ReadOnlyMemory<byte> json)
    {
        await Opened.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
        {
            if (_closed || _count >= Capacity)
            {
                return _closed ? new(EnqueueStatus.Closed, Reason: "the queue is closed") : new(EnqueueStatus.Full, Reason: "the queue is full");
            }

            _count++;
            _additions++;
        }

        string? problem = null;
        try
        {
            await (_writer?.WriteAsync([json]) ?? _store.AddAsync(_pixelId, [json]).AsTask()).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            problem = $"the outbox failed: {QueueTelemetry.Describe(error)}";
        }

        EndAddition(wasStored: problem is null);
        return new(problem is null ? EnqueueStatus.Queued : EnqueueStatus.StoreFailed, Reason: problem);
    }

    /// <summary>Refuses further events, and ends when those under way are stored.</summary>
    public Task CloseAsync()
    {
        lock (_lock)
        {
            _closed = true;
            return _additions == 0 ? Task.CompletedTask : _additionsEnded.Task;
        }
    }

    public async ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        await _store.RemoveAsync(ids, cancellationToken).ConfigureAwait(false);
        lock (_lock)
        {
            // The app may have put events into the outbox by itself, which were never counted.
            _count = Math.Max(_additions, _count - ids.Count);
            _removed += ids.Count;
        }
    }

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default) =>
        _store.ReadAsync(pixelId, afterId, maxCount, cancellationToken);

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default) => _store.CountAsync(pixelId, cancellationToken);

    ValueTask IEventOutbox.AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken) =>
        _store.AddAsync(pixelId, events, cancellationToken);

    private async Task CountEarlierEventsAsync() => Interlocked.Exchange(ref _count, await CountAsync(_pixelId).ConfigureAwait(false));

    private void EndAddition(bool wasStored)
    {
        lock (_lock)
        {
            _count = Math.Max(0, wasStored ? _count : _count - 1);
            if (--_additions == 0 && _closed)
            {
                _additionsEnded.TrySetResult();
            }
        }
    }
}
