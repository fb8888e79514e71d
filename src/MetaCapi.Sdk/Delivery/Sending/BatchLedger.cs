using System.Buffers;

namespace MetaCapi.Delivery;

/// <summary>One batch's dealings with the ledger. A ledger that fails stops the send, since going on would repeat events.</summary>
internal sealed class BatchLedger(IDeliveryLedger ledger, PixelTarget pixel, EventBatch batch, SendControl control) : IDisposable
{
    // Each event's own key, by its index in the batch.
    private readonly Guid[] _keys = ArrayPool<Guid>.Shared.Rent(batch.Count);

    // The keys of one call to the ledger, and its answers. An event may be known by two keys.
    private readonly Guid[] _asked = ArrayPool<Guid>.Shared.Rent(batch.Count * 2);
    private readonly bool[] _found = ArrayPool<bool>.Shared.Rent(batch.Count * 2);
    private readonly bool[] _hasEarlierKey = ArrayPool<bool>.Shared.Rent(batch.Count);

    /// <summary>Takes the indexes of some of the batch's events, and keeps those that the ledger does not have.</summary>
    public async ValueTask<Memory<int>> WithoutConfirmedAsync(Memory<int> events)
    {
        if (events.IsEmpty)
        {
            return events;
        }

        Array.Clear(_found);
        try
        {
            var count = MakeKeys(events.Span);
            await ledger.FindAsync(_asked.AsMemory(0, count), _found.AsMemory(0, count), control.Canceled).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (control.Canceled.IsCancellationRequested)
        {
            return events;
        }
        catch (Exception error)
        {
            control.Fail(StopCause.Storage, error);
            return events;
        }

        var (kept, answer) = (0, 0);
        foreach (var index in events.Span)
        {
            var isConfirmed = _found[answer++];
            isConfirmed |= _hasEarlierKey[index] && _found[answer++];
            if (!isConfirmed)
            {
                events.Span[kept++] = index;
            }
        }

        return events[..kept];
    }

    public async ValueTask ConfirmAsync(ReadOnlyMemory<int> events)
    {
        for (var position = 0; position < events.Length; position++)
        {
            _asked[position] = _keys[events.Span[position]];
        }

        try
        {
            // Meta has these events whether or not the send is canceled.
            await ledger.AddAsync(_asked.AsMemory(0, events.Length), CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            control.AddNotRecorded(events.Length);
            control.Fail(StopCause.Storage, error);
        }
    }

    public void Dispose()
    {
        ArrayPool<Guid>.Shared.Return(_keys);
        ArrayPool<Guid>.Shared.Return(_asked);
        ArrayPool<bool>.Shared.Return(_found);
        ArrayPool<bool>.Shared.Return(_hasEarlierKey);
    }

    private int MakeKeys(ReadOnlySpan<int> events)
    {
        var count = 0;
        foreach (var index in events)
        {
            var keys = LedgerKey.Of(pixel.LedgerScope, batch.GetJson(index).Span, isFromStore: (batch.Events[index].Traits & EventTraits.PhysicalStore) != 0);
            _asked[count++] = _keys[index] = keys.Own;
            _hasEarlierKey[index] = keys.Earlier is not null;
            if (keys.Earlier is { } earlier)
            {
                _asked[count++] = earlier;
            }
        }

        return count;
    }
}
