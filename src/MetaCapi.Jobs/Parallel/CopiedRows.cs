using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MetaCapi.Jobs.Parallel;

/// <summary>
/// Copies of consecutive rows, so that one thread can map them while another reads on. It is also a cursor over them.
/// Only the columns at <paramref name="ordinals"/> are copied; the others read as missing.
/// </summary>
internal sealed class CopiedRows(IReadOnlyList<string> columns, int[] ordinals) : TableRow
{
    // Small enough that the rows and their events stay in a core's own cache.
    private const int MostRows = 256;
    private const int MostChars = 256 * 1024;

    private readonly int[] _positions = [.. Enumerable.Range(0, columns.Count).Select(ordinal => Array.BinarySearch(ordinals, ordinal))];

    // A cell lies among the text, or if it is a number, boolean or time, among the scalars.
    private readonly CellPlace[] _places = new CellPlace[MostRows * ordinals.Length];
    private readonly RowFault?[] _faults = new RowFault?[MostRows];
    private readonly List<object?> _scalars = [];
    private char[] _text = new char[64 * 1024];
    private int _used;
    private int _row;
    private bool _hasJson;

    public int Count { get; private set; }

    public bool IsFull => Count == MostRows || _used >= MostChars;

    public override IReadOnlyList<string> Columns => columns;

    public override string? Problem => Fault?.Reason;

    internal override RowFault? Fault => _faults[_row];

    internal override bool MayHoldJson => _hasJson;

    public override Cell this[int ordinal]
    {
        get
        {
            var position = _positions[ordinal];
            if (position < 0)
            {
                return default;
            }

            ref readonly var place = ref _places[(_row * ordinals.Length) + position];
            return place.Kind <= CellKind.Text
                ? new Cell(place.Kind, _text.AsSpan(place.Start, place.Length), place.Spelling, place.TagOrCode)
                : Restore(place);
        }
    }

    public void Clear()
    {
        (Count, _used, _hasJson) = (0, 0, false);
        _scalars.Clear();
    }

    public void Add(TableRow row)
    {
        var places = _places.AsSpan(Count * ordinals.Length, ordinals.Length);
        if ((_faults[Count++] = row.Fault) is not null)
        {
            return;
        }

        if (row is ITextRecord record)
        {
            record.Locate(ordinals, _used, places);
            record.Text.CopyTo(Take(record.Text.Length));
            return;
        }

        for (var position = 0; position < places.Length; position++)
        {
            var cell = row[ordinals[position]];
            if (cell.Kind <= CellKind.Text)
            {
                places[position] = new CellPlace(_used, cell.Text.Length, cell.Kind, cell.Spelling, cell.TagOrCode);
                cell.Text.CopyTo(Take(cell.Text.Length));
            }
            else
            {
                places[position] = Keep(cell);
            }
        }
    }

    public CopiedRows MoveTo(int row)
    {
        _row = row;
        return this;
    }

    private CellPlace Keep(Cell cell)
    {
        if (cell.Kind == CellKind.Json)
        {
            _hasJson = true;
            var place = new CellPlace(_used, cell.Json.Length, cell.Kind, cell.Spelling, TagOrCode: 0);
            cell.Json.CopyTo(MemoryMarshal.AsBytes(Take((cell.Json.Length + 1) / 2)));
            return place;
        }

        _scalars.Add(cell.Kind == CellKind.Date ? DateOnly.FromDateTime(cell.Clock) : cell.ToObject());
        return new CellPlace(_scalars.Count - 1, 0, cell.Kind, cell.Spelling, TagOrCode: 0);
    }

    private Cell Restore(CellPlace place) => place.Kind == CellKind.Json
        ? Cell.FromJson(MemoryMarshal.AsBytes(_text.AsSpan(place.Start))[..place.Length], place.Spelling)
        : Cell.FromObject(_scalars[place.Start]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<char> Take(int length)
    {
        if (_text.Length - _used < length)
        {
            Array.Resize(ref _text, Math.Max(_used + length, Math.Min(2 * _text.Length, 2 * MostChars)));
        }

        _used += length;
        return _text.AsSpan(_used - length, length);
    }
}
