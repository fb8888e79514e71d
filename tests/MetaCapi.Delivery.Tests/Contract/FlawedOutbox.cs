namespace MetaCapi.Delivery.Tests;

/// <summary>An outbox in memory that is right except for one flaw.</summary>
internal sealed class FlawedOutbox(Flaw flaw) : IEventOutbox
{
    private readonly List<(string PixelId, OutboxEvent Event)> _events = [];
    private readonly Dictionary<string, Lease> _leases = [];
    private readonly TaskCompletionSource _overtaken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _lastId;

    public async ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default)
    {
        var readable = flaw == Flaw.OutboxKeepsPartOfABatch ? events : [.. events];
        if (flaw == Flaw.OutboxCommitsOutOfOrder && events.Count == 200 && !_overtaken.Task.IsCompleted)
        {
            await AddLateAsync(pixelId, readable);
            return;
        }

        lock (_events)
        {
            _lastId = flaw == Flaw.OutboxReusesIds ? _events.Select(stored => stored.Event.Id).DefaultIfEmpty().Max() : _lastId;
            foreach (var json in readable)
            {
                _events.Add((pixelId, new OutboxEvent(++_lastId, flaw == Flaw.OutboxKeepsCallersMemory ? json : json.ToArray())));
            }
        }
    }

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            var direction = flaw == Flaw.OutboxGivesNewestFirst ? -1 : 1;
            OutboxEvent[] page = [.. Of(pixelId).Where(stored => stored.Id > afterId).OrderBy(stored => stored.Id * direction).Take(maxCount)];
            if (page.Any(stored => stored.Json.IsEmpty))
            {
                _overtaken.TrySetResult();
            }

            return new(page);
        }
    }

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            _events.RemoveAll(stored => ids.Contains(stored.Event.Id));
            return default;
        }
    }

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default)
    {
        lock (_events)
        {
            return new(Of(pixelId).Count());
        }
    }

    public ValueTask<IOutboxLease?> TryLeaseAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken = default)
    {
        var key = flaw == Flaw.LeaseCoversAllPixels ? "" : pixelId;
        lock (_leases)
        {
            var isHeld = _leases.TryGetValue(key, out var held) && (held.Expiry > DateTime.UtcNow || flaw == Flaw.LeaseNeverLapses);
            return new(isHeld && flaw != Flaw.LeaseIsAlwaysGranted ? null : _leases[key] = new Lease(_leases, key, duration, flaw));
        }
    }

    private IEnumerable<OutboxEvent> Of(string pixelId) =>
        _events.Where(stored => stored.PixelId == pixelId || flaw == Flaw.OutboxIgnoresPixels).Select(stored => stored.Event);

    /// <summary>Shows the event with the last id first, marked by being empty, and the others once that has been read.</summary>
    private async Task AddLateAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events)
    {
        (string, OutboxEvent)[] late;
        lock (_events)
        {
            late = [.. events.SkipLast(1).Select(json => (pixelId, new OutboxEvent(++_lastId, json.ToArray())))];
            _events.Add((pixelId, new OutboxEvent(++_lastId, default)));
        }

        await _overtaken.Task;
        lock (_events)
        {
            _events.AddRange(late);
        }
    }

    private sealed class Lease(Dictionary<string, Lease> leases, string key, TimeSpan duration, Flaw flaw) : IOutboxLease
    {
        public DateTime Expiry { get; private set; } = DateTime.UtcNow + duration;

        public ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default)
        {
            lock (leases)
            {
                Expiry = flaw == Flaw.RenewalDoesNotExtend ? Expiry : DateTime.UtcNow + duration;
                return new(leases.GetValueOrDefault(key) == this || flaw == Flaw.LeaseIsRenewedByAnyone);
            }
        }

        public ValueTask DisposeAsync()
        {
            lock (leases)
            {
                if (leases.GetValueOrDefault(key) == this || flaw == Flaw.LeaseIsFreedByAnyone)
                {
                    leases.Remove(key);
                }

                return default;
            }
        }
    }
}
