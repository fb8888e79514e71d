namespace MetaCapi.Hosting;

/// <summary>One pixel's events in memory, so that a queue without an outbox is drained by the same rules as one with.</summary>
internal sealed class MemoryOutbox : IEventOutbox
{
    private static readonly Comparer<OutboxEvent> ById = Comparer<OutboxEvent>.Create((a, b) => a.Id.CompareTo(b.Id));

    private readonly List<OutboxEvent> _events = [];
    private long _lastId;
    private long _lastIdRead;

    /// <summary>Keeps the events' memory, which the queue allocates for that purpose.</summary>
    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            foreach (var json in events)
            {
                _events.Add(new OutboxEvent(++_lastId, json));
            }
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            var found = _events.BinarySearch(new OutboxEvent(afterId, default), ById);
            var start = found < 0 ? ~found : found + 1;
            var page = _events.GetRange(start, Math.Min(maxCount, _events.Count - start));
            _lastIdRead = page is [.., var last] ? Math.Max(_lastIdRead, last.Id) : _lastIdRead;
            return new(page);
        }
    }

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        var leaving = ids.ToHashSet();
        lock (_events)
        {
            _events.RemoveAll(queued => leaving.Contains(queued.Id));
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            return new(_events.Count);
        }
    }

    /// <summary>The events that are left, and for each whether a drain may have sent it.</summary>
    public List<(OutboxEvent Event, bool MayBeSent)> Remaining()
    {
        lock (_events)
        {
            return _events.ConvertAll(queued => (queued, queued.Id <= _lastIdRead));
        }
    }
}
