namespace MetaCapi.Hosting;

/// <summary>A queue's events: an outbox with a count, a limit and a door that closes.</summary>
internal sealed class Backlog
{
    /// <summary>A caller may wait for the write before its own too, and is promised an answer within 2 seconds.</summary>
    private static readonly TimeSpan WriteLockPatience = TimeSpan.FromMilliseconds(750);

    private readonly string _pixelId;
    private readonly GroupWriter<ReadOnlyMemory<byte>>? _writer;
    private readonly TaskCompletionSource _additionsEnded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _lock = new();
    private long _count;
    private long _added;
    private long _removed;
    private int _additions;
    private bool _closed;

    public Backlog(IEventOutbox store, string pixelId, int capacity)
    {
        (Store, _pixelId, Capacity) = (store, pixelId, capacity);
        _writer = store is MemoryOutbox ? null : new(events => store.AddPromptlyAsync(pixelId, events, WriteLockPatience));
        Opened = RecountAsync();
    }

    public IEventOutbox Store { get; }

    public int Capacity { get; }

    /// <summary>Ends when the events of an earlier process are counted, or fails if the outbox cannot be read.</summary>
    public Task Opened { get; }

    public long Count => Interlocked.Read(ref _count);

    /// <summary>How many events this queue has ever stored.</summary>
    public long Added => Interlocked.Read(ref _added);

    /// <summary>How many events this queue has ever removed.</summary>
    public long Removed => Interlocked.Read(ref _removed);

    /// <summary>Null when the events outlive the process.</summary>
    public MemoryOutbox? Memory => Store as MemoryOutbox;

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
            await (_writer?.WriteAsync([json]) ?? Store.AddAsync(_pixelId, [json]).AsTask()).ConfigureAwait(false);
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

    public void NoteRemoved(int events)
    {
        lock (_lock)
        {
            // Others may have put events into the outbox since it was last counted.
            _count = Math.Max(_additions, _count - events);
            _removed += events;
        }
    }

    /// <summary>Takes in what the app or a replica has added or removed. It must not run beside a drain.</summary>
    public async Task RecountAsync()
    {
        if (Memory is not null)
        {
            return;
        }

        var addedBefore = Added;
        var stored = await Store.CountAsync(_pixelId).ConfigureAwait(false);
        lock (_lock)
        {
            // The store's count may or may not include the additions that overlapped it. Within that margin, ours is the better one.
            _count = Math.Clamp(_count, stored, stored + _additions + _added - addedBefore);
        }
    }

    public async Task<bool> HasEventAfterAsync(long id) => await Store.ReadAsync(_pixelId, id, maxCount: 1).ConfigureAwait(false) is [_, ..];

    private void EndAddition(bool wasStored)
    {
        lock (_lock)
        {
            (_count, _added) = wasStored ? (_count, _added + 1) : (Math.Max(0, _count - 1), _added);
            if (--_additions == 0 && _closed)
            {
                _additionsEnded.TrySetResult();
            }
        }
    }
}
