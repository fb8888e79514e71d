using System.Buffers;

namespace MetaCapi.Delivery;

/// <summary>One batch's dealings with the ledger. A ledger that fails stops the send, since going on would repeat events.</summary>
internal sealed class BatchLedger(IDeliveryLedger ledger, PixelTarget pixel, EventBatch batch, SendControl control) : IDisposable
{
    private readonly Guid[] _keys = ArrayPool<Guid>.Shared.Rent(batch.Count);
    private readonly Guid[] _confirmedKeys = ArrayPool<Guid>.Shared.Rent(batch.Count);
    private readonly bool[] _found = ArrayPool<bool>.Shared.Rent(batch.Count);

    /// <summary>Takes the indexes of all the batch's events, and keeps those that the ledger does not have.</summary>
    public async ValueTask<Memory<int>> WithoutConfirmedAsync(Memory<int> events)
    {
        Array.Clear(_found);
        try
        {
            for (var index = 0; index < events.Length; index++)
            {
                _keys[index] = LedgerKey.Of(pixel.LedgerScope, batch.GetJson(index).Span);
            }

            await ledger.FindAsync(_keys.AsMemory(0, events.Length), _found.AsMemory(0, events.Length), control.Canceled).ConfigureAwait(false);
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

        var kept = 0;
        for (var index = 0; index < events.Length; index++)
        {
            if (!_found[index])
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
            _confirmedKeys[position] = _keys[events.Span[position]];
        }

        try
        {
            // Meta has these events whether or not the send is canceled.
            await ledger.AddAsync(_confirmedKeys.AsMemory(0, events.Length), CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            control.Fail(StopCause.Storage, error);
        }
    }

    public void Dispose()
    {
        ArrayPool<Guid>.Shared.Return(_keys);
        ArrayPool<Guid>.Shared.Return(_confirmedKeys);
        ArrayPool<bool>.Shared.Return(_found);
    }
}
