namespace MetaCapi.Hosting;

/// <summary>What a <see cref="CapiQueue"/> did with a row.</summary>
public enum EnqueueStatus
{
    /// <summary>The event waits to be sent. With an outbox, it is on disk.</summary>
    Queued,

    /// <summary>The row did not meet the mapping's <c>where</c>.</summary>
    Skipped,

    /// <summary>The row gave no event that Meta would take.</summary>
    Invalid,

    /// <summary>The queue is at its capacity. The event went to the reject sink, if there is one.</summary>
    Full,

    /// <summary>The outbox could not store the event. It went to the reject sink, if there is one.</summary>
    StoreFailed,

    /// <summary>The host has stopped. The event went to the reject sink, if one is still open.</summary>
    Closed,
}

/// <summary>What a <see cref="CapiQueue"/> did with a row, and why. It never holds one of the row's values.</summary>
/// <param name="Status">What was done.</param>
/// <param name="Field">The event field at fault, when it is known.</param>
/// <param name="Reason">Why the row was not queued; null when it was.</param>
public readonly record struct EnqueueResult(EnqueueStatus Status, string? Field = null, string? Reason = null)
{
    private readonly CodeName _code;

    /// <summary>
    /// Why the row was not queued, as a name that never changes; null when it was. That is a row error's code, such as <c>negative_value</c>,
    /// or <c>skipped</c>, or <c>not_delivered</c> for an event that the queue could not take. It has no part in equality.
    /// </summary>
    public string? Code
    {
        get => Status switch
        {
            EnqueueStatus.Queued => null,
            EnqueueStatus.Skipped => "skipped",
            EnqueueStatus.Invalid => _code.Or(ErrorCode.InvalidRow),
            _ => _code.Or(ErrorCode.NotDelivered),
        };
        init => _code = new(value);
    }
}
