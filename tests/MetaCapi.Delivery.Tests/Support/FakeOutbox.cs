namespace MetaCapi.Delivery.Tests;

/// <summary>An outbox as a user of the first release wrote it: it knows nothing of leases.</summary>
internal sealed class PlainOutbox : IEventOutbox
{
    private readonly SortedDictionary<long, byte[]> _events = [];
    private long _lastId;

    /// <summary>Runs before each removal, and may throw.</summary>
    public Action BeforeRemoving { get; set; } = () => { };

    public List<long> Ids
    {
        get
        {
            lock (_events)
            {
                return [.. _events.Keys];
            }
        }
    }

    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            events.ToList().ForEach(json => _events[++_lastId] = json.ToArray());
        }

        return default;
    }

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            return new([.. _events.Where(stored => stored.Key > afterId).Take(maxCount).Select(stored => new OutboxEvent(stored.Key, stored.Value))]);
        }
    }

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        BeforeRemoving();
        lock (_events)
        {
            ids.ToList().ForEach(id => _events.Remove(id));
        }

        return default;
    }

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default) => new(Ids.Count);
}

/// <summary>One process's view of an outbox that several share under leases. Once the process is dead, nothing that it does has any effect.</summary>
internal sealed class ReplicaOutbox(PlainOutbox shared, ReplicaOutbox.LeaseRow row, TimeProvider time) : IEventOutbox
{
    private volatile bool _isDead;

    public bool IsDead
    {
        get => _isDead;
        set => _isDead = value;
    }

    private PlainOutbox Shared => IsDead ? throw new IOException("The process is dead.") : shared;

    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default) =>
        Shared.AddAsync(pixelId, events, cancellationToken);

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default) =>
        Shared.ReadAsync(pixelId, afterId, maxCount, cancellationToken);

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default) => Shared.RemoveAsync(ids, cancellationToken);

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default) => Shared.CountAsync(pixelId, cancellationToken);

    public ValueTask<IOutboxLease?> TryLeaseAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken = default)
    {
        lock (row)
        {
            if (IsDead || (row.Holder is not null && time.GetUtcNow() < row.Expiry))
            {
                return new((IOutboxLease?)null);
            }

            (row.Holder, row.Expiry) = (new Lease(this, row, duration, time), time.GetUtcNow() + duration);
            return new(row.Holder);
        }
    }

    internal sealed class LeaseRow
    {
        public IOutboxLease? Holder { get; set; }

        public DateTimeOffset Expiry { get; set; }
    }

    private sealed class Lease(ReplicaOutbox owner, LeaseRow row, TimeSpan duration, TimeProvider time) : IOutboxLease
    {
        private bool IsHeld => !owner.IsDead && row.Holder == this;

        public ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default)
        {
            lock (row)
            {
                row.Expiry = IsHeld ? time.GetUtcNow() + duration : row.Expiry;
                return new(IsHeld);
            }
        }

        public ValueTask DisposeAsync()
        {
            lock (row)
            {
                row.Holder = IsHeld ? null : row.Holder;
                return default;
            }
        }
    }
}
