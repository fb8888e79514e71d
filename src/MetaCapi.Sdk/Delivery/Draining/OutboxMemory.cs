using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace MetaCapi.Delivery;

/// <summary>What this process knows of one pixel's events in one outbox, from drain to drain. It lives as long as the outbox object.</summary>
internal sealed class OutboxMemory
{
    private const int MostRefusals = 10_000;

    private static readonly ConditionalWeakTable<IEventOutbox, ConcurrentDictionary<string, OutboxMemory>> All = [];

    private readonly Dictionary<long, FirstRefusal> _refusals = [];
    private bool _isDraining;

    public PassRecord Passes { get; } = new();

    /// <summary>Events that are settled but could not be removed. Only the running drain touches this and <see cref="Unsaved"/>.</summary>
    public List<long> Unremoved { get; } = [];

    /// <summary>Rejects that could not be saved. Their events stay in the outbox until they are, and are not sent again.</summary>
    public List<RejectedRow> Unsaved { get; } = [];

    public static OutboxMemory Of(IEventOutbox outbox, string pixelId) => All.GetOrCreateValue(outbox).GetOrAdd(pixelId, _ => new OutboxMemory());

    /// <summary>Keeps this process's drains apart, also for an outbox that has no leases.</summary>
    public bool TryBeginDrain() => !Interlocked.Exchange(ref _isDraining, true);

    public void EndDrain() => Volatile.Write(ref _isDraining, false);

    public FirstRefusal RefusalOf(long id)
    {
        lock (_refusals)
        {
            return _refusals.GetValueOrDefault(id);
        }
    }

    public void RememberRefusal(long id, FirstRefusal refusal)
    {
        lock (_refusals)
        {
            // Another replica may have removed the events, and forgetting one costs only a try.
            if (_refusals.Count >= MostRefusals)
            {
                _refusals.Clear();
            }

            _refusals[id] = refusal;
        }
    }
}
