using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MetaCapi.Cli;

/// <summary>
/// Copies of consecutive rows, so that one thread can map them while another reads on. It is also a cursor over them.
/// Only the columns at <paramref name="ordinals"/> are copied; the others read as missing.
/// </summary>
internal sealed class RowBlock(IReadOnlyList<string> columns, int[] ordinals) : TableRow
{
    // Small enough that the rows and their events stay in a core's own cache.
    private const int MostRows = 256;
    private const int MostChars = 256 * 1024;

    private readonly int[] _places = [.. Enumerable.Range(0, columns.Count).Select(ordinal => Array.BinarySearch(ordinals, ordinal))];
    private readonly Slot[] _slots = new Slot[MostRows * ordinals.Length];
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
            var place = _places[ordinal];
            if (place < 0)
            {
                return default;
            }

            ref readonly var slot = ref _slots[(_row * ordinals.Length) + place];
            return slot.Kind <= CellKind.Text ? new Cell(slot.Kind, _text.AsSpan(slot.Start, slot.Length), slot.Spelling, slot.TagOrCode) : Restore(slot);
        }
    }

    public void Clear()
    {
        (Count, _used, _hasJson) = (0, 0, false);
        _scalars.Clear();
    }

    public void Add(TableRow row)
    {
        var slots = _slots.AsSpan(Count * ordinals.Length, ordinals.Length);
        if ((_faults[Count++] = row.Fault) is not null)
        {
            return;
        }

        for (var place = 0; place < slots.Length; place++)
        {
            var cell = row[ordinals[place]];
            if (cell.Kind <= CellKind.Text)
            {
                slots[place] = new Slot(_used, cell.Text.Length, cell.Kind, cell.Spelling, cell.TagOrCode);
                cell.Text.CopyTo(Take(cell.Text.Length));
            }
            else
            {
                slots[place] = Keep(cell);
            }
        }
    }

    public RowBlock MoveTo(int row)
    {
        _row = row;
        return this;
    }

    private Slot Keep(Cell cell)
    {
        if (cell.Kind == CellKind.Json)
        {
            _hasJson = true;
            var slot = new Slot(_used, cell.Json.Length, cell.Kind, cell.Spelling, TagOrCode: 0);
            cell.Json.CopyTo(MemoryMarshal.AsBytes(Take((cell.Json.Length + 1) / 2)));
            return slot;
        }

        _scalars.Add(cell.Kind == CellKind.Date ? DateOnly.FromDateTime(cell.Clock) : cell.ToObject());
        return new Slot(_scalars.Count - 1, 0, cell.Kind, cell.Spelling, TagOrCode: 0);
    }

    private Cell Restore(Slot slot) => slot.Kind == CellKind.Json
        ? Cell.FromJson(MemoryMarshal.AsBytes(_text.AsSpan(slot.Start))[..slot.Length], slot.Spelling)
        : Cell.FromObject(_scalars[slot.Start]);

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

    /// <summary>Where a cell is: among the text, or for a number, boolean or time, among the scalars.</summary>
    private readonly record struct Slot(int Start, int Length, CellKind Kind, Spelling Spelling, byte TagOrCode);
}
