namespace MetaCapi.Cli;

/// <summary>
/// Keeps what a loopback endpoint confirmed apart from what Meta did, in the same ledger. Otherwise a rehearsal with the sandbox
/// would make the real send skip every row.
/// </summary>
internal sealed class RehearsalLedger(IDeliveryLedger ledger) : IDeliveryLedger
{
    public ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default) =>
        ledger.FindAsync(Invert(keys.Span), found, cancellationToken);

    public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default) =>
        ledger.AddAsync(Invert(keys.Span), cancellationToken);

    // Keys are digests, so the inverse of one is no other's.
    private static Guid[] Invert(ReadOnlySpan<Guid> keys)
    {
        var inverted = keys.ToArray();
        foreach (ref var part in System.Runtime.InteropServices.MemoryMarshal.AsBytes(inverted.AsSpan()))
        {
            part = (byte)~part;
        }

        return inverted;
    }
}
