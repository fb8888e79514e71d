namespace MetaCapi.Hosting;

/// <summary>One pixel's events in memory, so that a queue without an outbox is drained by the same rules as one with.</summary>
internal sealed class MemoryOutbox : IEventOutbox
{
    private static readonly Comparer<OutboxEvent> ById = Comparer<OutboxEvent>.Create((a, b) => a.Id.CompareTo(b.Id));

    private readonly List<OutboxEvent> _events = [];
    private readonly HashSet<long> _unconfirmed = [];
    private long _lastId;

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
            return new(_events.GetRange(start, Math.Min(maxCount, _events.Count - start)));
        }
    }

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        var leaving = ids.ToHashSet();
        lock (_events)
        {
            _events.RemoveAll(queued => leaving.Contains(queued.Id));
            _unconfirmed.ExceptWith(leaving);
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

    /// <summary>Remembers that Meta may have these events, if they are still here.</summary>
    public void NoteUnconfirmed(IEnumerable<long> ids)
    {
        lock (_events)
        {
            _unconfirmed.UnionWith(ids.Where(id => _events.BinarySearch(new OutboxEvent(id, default), ById) >= 0));
        }
    }

    /// <summary>The events that are left, and for each whether Meta may have it.</summary>
    public List<(OutboxEvent Event, bool MayBeSent)> Remaining()
    {
        lock (_events)
        {
            return _events.ConvertAll(queued => (queued, _unconfirmed.Contains(queued.Id)));
        }
    }
}
