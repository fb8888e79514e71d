using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

internal sealed class BoundTableRow(ColumnSet columns, Scratch scratch) : BoundRow(columns, scratch)
{
    private IReadOnlyList<string>? _source;
    private ColumnMatch[] _matches = [];
    private TableRow? _row;

    public override Cell this[int index]
    {
        get
        {
            ref readonly var match = ref _matches[index];
            var cell = _row![match.Ordinal];
            return cell.Kind == CellKind.Json || match.Members.Length != 0 ? Reach(cell, match.Members) : cell;
        }
    }

    public BoundTableRow MoveTo(TableRow row)
    {
        if (row.Columns is var source && source != _source)
        {
            _matches = Columns.Bind(source);
            _source = source;
        }

        _row = row;
        return this;
    }

    internal override void Release() => _row = null;
}
