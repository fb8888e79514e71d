namespace MetaCapi.Delivery;

/// <summary>A ledger or an outbox that can tell, before a request goes, whether its outcome could be recorded.</summary>
internal interface IChecksBeforeSending
{
    /// <summary>Throws unless the store could now record the delivery of this many events. It is called before every attempt.</summary>
    /// <param name="events">The events of this request, and of the send's others in flight.</param>
    /// <param name="cancellationToken">Ends the wait for another process's write lock.</param>
    ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken);
}

/// <summary>An outbox whose caller can say how long to wait for another process's write lock.</summary>
internal interface IAddsWithPatience
{
    /// <summary>As <see cref="IEventOutbox.AddAsync"/>. It tries at least once, and has stored nothing when it throws.</summary>
    ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, TimeSpan patience);
}
