using MetaCapi.Catalogue;

namespace MetaCapi.Etl;

/// <summary>A row with further columns that have no value. Where rows name their own keys, a small run may well lack one that the mapping reads.</summary>
internal sealed class AbsentKeys(IReadOnlyList<string> columns) : TableRow
{
    private TableRow _row = null!;

    public override IReadOnlyList<string> Columns => columns;

    public override string? Problem => _row.Problem;

    public override Cell this[int ordinal] => ordinal < _row.Columns.Count ? _row[ordinal] : default;

    /// <summary>What the mapping reads and the table lacks, unless it looks misspelled or the mapping is for another table altogether.</summary>
    public static IReadOnlyList<string> Of(IReadOnlyList<string> wanted, TableSource table)
    {
        List<string> spare = [.. table.Columns.Where(column => wanted.All(name => ColumnMatch.Of(name, column, 0) is null))];
        return !table.HasOptionalColumns || (spare.Count > 0 && spare.Count == table.Columns.Count) ? []
            : [.. wanted.Where(name => ColumnMatch.Best(name, table.Columns) is [] && Names.Nearest(name, spare) is null)];
    }

    public TableRow Widen(TableRow row)
    {
        _row = row;
        return row.Columns.Count == columns.Count ? row : this;
    }
}
