using System.Runtime.CompilerServices;

namespace MetaCapi.Delivery;

/// <summary>The ids above <paramref name="After"/>, up to and including <paramref name="Last"/>.</summary>
internal readonly record struct IdRange(long After, long Last = long.MaxValue);

/// <summary>One drain's dealings with its outbox: the lease, the reading, and the removal of what is settled.</summary>
internal sealed class OutboxDrain(IEventOutbox outbox, CapiOptions client) : IAsyncDisposable
{
    private LeaseKeeper? _lease;
    private bool _hasBegun;

    /// <summary>The events to send, in this order.</summary>
    public IReadOnlyList<IdRange> Ranges { get; init; } = [new(After: 0)];

    /// <summary>Told how many events have left the outbox.</summary>
    public Action<int>? OnRemoved { get; init; }

    public OutboxMemory Memory { get; } = OutboxMemory.Of(outbox, client.PixelId);

    /// <summary>Another drain has the outbox, so this one read nothing.</summary>
    public bool WasTurnedAway { get; private set; }

    /// <summary>The highest id that was read, whether or not its turn came.</summary>
    public long HighestId { get; private set; }

    /// <summary>After a stop: the id after which the next drain finds the first event that this one never tried.</summary>
    public long ResumeAfter => FirstUntried - 1 ?? LastTaken;

    /// <summary>The first event, in the drain's order, that was in no request.</summary>
    public long? FirstUntried { get; set; }

    /// <summary>How many events were tried or reported, and stay.</summary>
    public long EventsLeft { get; set; }

    private long LastTaken { get; set; }

    public async IAsyncEnumerable<OutboxEvent> ReadAllAsync(IRejectSink? rejects, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        if (!await TryBeginAsync(cancellationToken).ConfigureAwait(false))
        {
            WasTurnedAway = true;
            yield break;
        }

        await CatchUpAsync(rejects).ConfigureAwait(false);
        foreach (var range in Ranges)
        {
            for (var after = range.After;
                await ReadPageAsync(range with { After = after }, cancellationToken).ConfigureAwait(false) is [.., var last] page;
                after = last.Id)
            {
                HighestId = Math.Max(HighestId, last.Id);
                foreach (var stored in page)
                {
                    LastTaken = stored.Id;
                    yield return stored;
                }
            }
        }
    }

    /// <summary>Throws unless this drain still has the outbox to itself, and could remove this many events from it.</summary>
    public async ValueTask EnsureCanSendAsync(int events, CancellationToken cancellationToken)
    {
        await outbox.EnsureCanRecordAsync(events, cancellationToken).ConfigureAwait(false);

        // Last, since that check may have had to wait.
        if (_lease is not null)
        {
            await _lease.EnsureHeldAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Removes these events, and any that an earlier call could not.</summary>
    public async ValueTask RemoveAsync(IEnumerable<long> ids)
    {
        Memory.Unremoved.AddRange(ids);
        if (Memory.Unremoved.Count is > 0 and var count)
        {
            await outbox.RemoveAsync([.. Memory.Unremoved]).ConfigureAwait(false);
            Memory.Unremoved.Clear();
            OnRemoved?.Invoke(count);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_lease is not null)
        {
            await _lease.DisposeAsync().ConfigureAwait(false);
        }

        if (_hasBegun)
        {
            Memory.EndDrain();
        }
    }

    private async ValueTask<bool> TryBeginAsync(CancellationToken cancellationToken)
    {
        _hasBegun = Memory.TryBeginDrain();
        var now = client.TimeProvider.GetUtcNow();
        if (!_hasBegun || await outbox.TryLeaseAsync(client.PixelId, LeaseKeeper.Duration, cancellationToken).ConfigureAwait(false) is not { } lease)
        {
            return false;
        }

        _lease = lease is UncontestedLease ? null : new LeaseKeeper(lease, now, client.TimeProvider);
        return true;
    }

    /// <summary>Records what an earlier drain could not. Until that works, nothing is read and so nothing is sent.</summary>
    private async ValueTask CatchUpAsync(IRejectSink? rejects)
    {
        await RemoveAsync([]).ConfigureAwait(false);
        RejectedRow[] unsaved = [.. Memory.Unsaved];
        if (unsaved.Length > 0 && rejects is not null)
        {
            await rejects.WriteAsync(unsaved).ConfigureAwait(false);
        }

        Memory.Unsaved.Clear();
        await RemoveAsync(unsaved.Select(reject => reject.Row)).ConfigureAwait(false);
    }

    private async ValueTask<List<OutboxEvent>> ReadPageAsync(IdRange range, CancellationToken cancellationToken) => range.After >= range.Last
        ? []
        : [.. (await outbox.ReadAsync(client.PixelId, range.After, client.BatchSize, cancellationToken).ConfigureAwait(false))
            .TakeWhile(stored => stored.Id <= range.Last)];
}
