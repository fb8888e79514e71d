namespace MetaCapi;

/// <summary>Why a row did not become a delivered event. It never holds one of the row's values.</summary>
public readonly record struct RowError
{
    private readonly string? _reason;
    private readonly CodeName _code;

    /// <summary>Describes a failed row.</summary>
    public RowError(long row, string? field, string reason) => (Row, Field, _reason) = (row, field, reason);

    internal RowError(long row, string? field, RowFault fault)
        : this(row, field, fault.Reason) => Code = fault.Code.Name();

    /// <summary>The row's number; the first is 1.</summary>
    public long Row { get; }

    /// <summary>The event field at fault, such as <c>custom_data.value</c>; null when it is the row as a whole.</summary>
    public string? Field { get; }

    /// <summary>What is wrong, as a name that never changes, such as <c>negative_value</c>. For a skipped row it is <c>skipped</c>.</summary>
    public string Code
    {
        get => IsSkipped ? "skipped" : _code.Or(ErrorCode.InvalidRow);
        init => _code = new(value);
    }

    /// <summary>What is wrong, and how to mend it. The wording may change.</summary>
    public string Reason => _reason ?? "";

    /// <summary>True when nothing is wrong: the row only did not meet the mapping's <c>where</c>.</summary>
    public bool IsSkipped { get; internal init; }

    /// <summary>The row, field and reason on one line.</summary>
    public override string ToString() => Field is null ? $"row {Row}: {Reason}" : $"row {Row}, {Field}: {Reason}";
}
