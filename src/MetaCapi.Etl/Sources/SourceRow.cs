namespace MetaCapi.Etl;

/// <summary>A row from a source or a transform, which knows the code of its problem too.</summary>
internal abstract class SourceRow : TableRow
{
    public sealed override string? Problem => Fault?.Reason;

    /// <summary>Null for a sound row.</summary>
    public virtual RowFault? Fault => null;

    /// <summary>The fault of any row. A class of the user's own has only a reason to give.</summary>
    public static RowFault? FaultOf(TableRow row)
    {
        if (row is SourceRow own)
        {
            return own.Fault;
        }

        return row.Problem is { } problem ? new RowFault(ErrorCode.MalformedRow, problem) : null;
    }
}
