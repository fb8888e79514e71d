using MetaCapi.Catalogue;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Mappers;

/// <summary>
/// A row with further columns, for the keys that a mapping reads and the first rows lack. Where rows name their own keys, a rare one may come
/// later or never.
/// </summary>
internal sealed class AbsentKeys(IReadOnlyList<string> columns) : SourceRow
{
    private readonly Scratch _scratch = new();
    private readonly string[][] _paths = [.. columns.Select(name => name.Split('.'))];
    private TableRow _row = null!;

    public override IReadOnlyList<string> Columns => columns;

    internal override RowFault? Fault => _row.Fault;

    public override Cell this[int ordinal] => ordinal < _row.Columns.Count ? _row[ordinal] : ReadLateKey(ordinal);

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
        _scratch.Reset();
        return row.Columns.Count == columns.Count ? row : this;
    }

    private Cell ReadLateKey(int ordinal)
    {
        var record = _row.RecordWithLateKeys;
        if (record.IsMissing)
        {
            return default;
        }

        // As among columns, a key whose own name has dots wins over a path.
        var value = JsonCells.Member(record, columns[ordinal], _scratch);
        return value.IsMissing && _paths[ordinal] is { Length: > 1 } path ? JsonCells.Follow(record, path, _scratch) : value;
    }
}
