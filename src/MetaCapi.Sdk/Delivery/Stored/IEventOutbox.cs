namespace MetaCapi;

/// <summary>An event that waits in an outbox.</summary>
/// <param name="Id">Above zero, greater for later events, and never used twice.</param>
/// <param name="Json">The mapped event, as Meta will get it.</param>
public readonly record struct OutboxEvent(long Id, ReadOnlyMemory<byte> Json);

/// <summary>
/// A durable queue of mapped events, which <see cref="CapiClient.DrainAsync"/> sends. Calls come from several threads at once.
/// </summary>
public interface IEventOutbox
{
    /// <summary>Stores all of the events durably, or none. Their memory is valid only until the call ends.</summary>
    ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default);

    /// <summary>
    /// As <see cref="AddAsync"/>, for a caller that is in a hurry: it tries at least once, but throws rather than wait longer than
    /// <paramref name="patience"/> for another writer. By default it waits as long as <see cref="AddAsync"/> does.
    /// </summary>
    ValueTask AddPromptlyAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, TimeSpan patience, CancellationToken cancellationToken = default) =>
        AddAsync(pixelId, events, cancellationToken);

    /// <summary>Gives up to <paramref name="maxCount"/> of a pixel's events with ids above <paramref name="afterId"/>, oldest first, and keeps them.</summary>
    ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default);

    /// <summary>Removes events durably. Ids that are not there are ignored.</summary>
    ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default);

    /// <summary>
    /// Throws unless this many events could be removed now. A drain asks before every request, and stops rather than send events that
    /// would stay and go again. By default nothing is checked.
    /// </summary>
    ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken = default) => ValueTask.CompletedTask;

    /// <summary>How many events wait for a pixel.</summary>
    ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default);

    /// <summary>
    /// Takes the sole right to drain a pixel, which lapses after <paramref name="duration"/> unless it is renewed. Gives null while
    /// another holder has it. By default it is always granted, so only one process at a time may drain such an outbox.
    /// </summary>
    ValueTask<IOutboxLease?> TryLeaseAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken = default) => new(UncontestedLease.Instance);
}

/// <summary>Puts mapped rows into an outbox.</summary>
public static class EventOutboxExtensions
{
    /// <summary>Completes the batch and stores all of its events durably, or none.</summary>
    public static ValueTask AddAsync(this IEventOutbox outbox, string pixelId, EventBatch batch, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(outbox);
        ArgumentNullException.ThrowIfNull(batch);
        if (!CapiPixel.IsId(pixelId))
        {
            throw new ArgumentException($"The pixel id {CapiPixel.IdRule}.", nameof(pixelId));
        }

        batch.Complete();
        return outbox.AddAsync(pixelId, [.. Enumerable.Range(0, batch.Count).Select(batch.GetJson)], cancellationToken);
    }
}
