namespace MetaCapi;

/// <summary>
/// A set of the events that Meta has confirmed. A key is a digest of the pixel, the event's name and its <c>event_id</c>, or of the pixel
/// and the whole event when it has no id. Calls come from several threads at once, and the memory is valid only until a call ends.
/// </summary>
public interface IDeliveryLedger
{
    /// <summary>Sets <paramref name="found"/> to true at the position of each key that was added before.</summary>
    ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default);

    /// <summary>Adds the keys durably. Some may be there already.</summary>
    ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default);

    /// <summary>
    /// Throws unless this many keys could be added now. A send asks before every request, and stops rather than send events that it could
    /// not record, since those would go again. By default nothing is checked.
    /// </summary>
    ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken = default) => ValueTask.CompletedTask;
}
