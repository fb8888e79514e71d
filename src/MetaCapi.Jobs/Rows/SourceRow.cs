namespace MetaCapi.Jobs.Rows;

/// <summary>A row from a source or a transform, which knows the code of its problem too.</summary>
internal abstract class SourceRow : TableRow
{
    public sealed override string? Problem => Fault?.Reason;

    internal override RowFault? Fault => null;
}
