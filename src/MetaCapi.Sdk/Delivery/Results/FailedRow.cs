namespace MetaCapi;

/// <summary>How far a failed row got, which tells what to do about it.</summary>
public enum FailureKind
{
    /// <summary>The row gave no event that Meta would take. Fix the row or the mapping.</summary>
    Invalid,

    /// <summary>Meta refused this very event.</summary>
    Refused,

    /// <summary>Meta does not have the event, through no fault of the event's. It is safe to send again.</summary>
    NotDelivered,

    /// <summary>Meta may or may not have the event. Sending it again is safe if Meta can deduplicate it.</summary>
    Unconfirmed,
}

/// <summary>A row that was not delivered. It never holds one of the row's values.</summary>
/// <param name="Row">The row's number; the source's first row is 1.</param>
/// <param name="Field">The event field at fault, when it is known.</param>
/// <param name="Reason">Why the row failed.</param>
/// <param name="Kind">How far the row got.</param>
public readonly record struct FailedRow(long Row, string? Field, string Reason, FailureKind Kind)
{
    private readonly CodeName _code;

    internal FailedRow(RowError error)
        : this(error.Row, error.Field, error.Reason, FailureKind.Invalid) => Code = error.Code;

    /// <summary>Why the row failed, as a name that never changes, such as <c>negative_value</c> or <c>refused</c>.</summary>
    public string Code
    {
        get => _code.Or(ErrorCodes.Of(Kind));
        init => _code = new(value);
    }

    /// <summary>Describes the failure in one line.</summary>
    public override string ToString() => Field is null ? $"Row {Row}: {Reason}" : $"Row {Row}, {Field}: {Reason}";
}
