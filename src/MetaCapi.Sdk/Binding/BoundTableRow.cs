using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

internal sealed class BoundTableRow(ColumnSet columns, Scratch scratch) : BoundRow(columns, scratch)
{
    private IReadOnlyList<string>? _source;
    private ColumnMatch[] _matches = [];
    private TableRow? _row;
    private bool _mayHoldJson;

    public override Cell this[int index]
    {
        get
        {
            // Looking at a cell before passing it on costs a copy, which the processor is slow to make of what it just stored.
            ref readonly var match = ref _matches[index];
            return _mayHoldJson || match.Members.Length != 0 ? Reach(match) : _row![match.Ordinal];
        }
    }

    public BoundTableRow MoveTo(TableRow row)
    {
        if (row.Columns is var source && source != _source)
        {
            _matches = Columns.Bind(source);
            _source = source;
        }

        (_row, _mayHoldJson) = (row, row.MayHoldJson);
        return this;
    }

    internal override void Release() => _row = null;

    private Cell Reach(in ColumnMatch match)
    {
        var cell = _row![match.Ordinal];
        return cell.Kind == CellKind.Json || match.Members.Length != 0 ? Reach(cell, match.Members) : cell;
    }
}
