namespace MetaCapi;

/// <summary>
/// A row whose columns are known only at run time. A source may reuse one instance as a cursor, since each
/// row is mapped before the next is read.
/// </summary>
public abstract class TableRow
{
    /// <summary>The column names. Return the same list for as long as they stay the same: a mapper binds once to each list.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>Why the record is malformed, without its values; the row then fails alone. Null for a sound row.</summary>
    public virtual string? Problem => null;

    /// <summary>The problem with its code. A class of the user's own has only a reason to give.</summary>
    internal virtual RowFault? Fault => Problem is { } problem ? new RowFault(ErrorCode.MalformedRow, problem) : null;

    /// <summary>False promises that no cell is JSON, so that a mapper can take the cells as they are.</summary>
    internal virtual bool MayHoldJson => true;

    /// <summary>The row's whole JSON object if it has a key that came too late to be a column, and else missing.</summary>
    internal virtual Cell RecordWithLateKeys => default;

    /// <summary>The value of a column, valid until the source moves on.</summary>
    public abstract Cell this[int ordinal] { get; }
}
