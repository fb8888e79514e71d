namespace MetaCapi.Etl;

/// <summary>A row that was malformed or made a transform throw. Only its reason and its key go on, to be counted and saved.</summary>
internal sealed class SetAsideRow(string problem, IReadOnlyDictionary<string, string?>? key) : TableRow
{
    private IReadOnlyList<string> _columns = [];

    public override IReadOnlyList<string> Columns => _columns;

    public override string Problem => problem;

    public IReadOnlyDictionary<string, string?>? Key => key;

    public override Cell this[int ordinal] => default;

    /// <summary>Makes it a row of the table with these columns.</summary>
    public SetAsideRow In(IReadOnlyList<string> columns)
    {
        _columns = columns;
        return this;
    }
}
