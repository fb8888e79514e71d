namespace MetaCapi.Jobs.Rows;

/// <summary>A row that was malformed or made a transform throw. Only its fault and its key go on, to be counted and saved.</summary>
internal sealed class SetAsideRow(RowFault fault, IReadOnlyDictionary<string, string?>? key) : SourceRow
{
    private IReadOnlyList<string> _columns = [];

    public override IReadOnlyList<string> Columns => _columns;

    internal override RowFault? Fault => fault;

    public IReadOnlyDictionary<string, string?>? Key => key;

    public override Cell this[int ordinal] => default;

    /// <summary>Makes it a row of the table with these columns.</summary>
    public SetAsideRow In(IReadOnlyList<string> columns)
    {
        _columns = columns;
        return this;
    }
}
