using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

/// <summary>A JSON object or a dictionary. Keys vary by row, so it is each distinct key that is bound once.</summary>
internal sealed class BoundKeyedRow : BoundRow
{
    /// <summary>Keeps memory bounded when keys are data.</summary>
    private const int MostKeysRemembered = 4096;

    private readonly Dictionary<string, ColumnMatch[]> _readersOfKey = new(StringComparer.Ordinal);
    private readonly Slot[] _slots;
    private readonly bool[] _seen;
    private JsonElement _json;
    private bool _isJson;
    private bool _isTooDeep;
    private int _rows;

    public BoundKeyedRow(ColumnSet columns, Scratch scratch)
        : base(columns, scratch) => (_slots, _seen) = (new Slot[columns.Wanted.Length], new bool[columns.Wanted.Length]);

    public override Cell this[int index]
    {
        get
        {
            ref readonly var slot = ref _slots[index];
            if (_isTooDeep)
            {
                return Cell.Failed(ErrorCode.InvalidJson, JsonCells.TooDeep);
            }

            if (slot.IsTied)
            {
                return Cell.Failed(ErrorCode.AmbiguousKey, $"two keys match {Names.Quote(Columns.Wanted[index])} equally; spell the source as one of them");
            }

            return slot.Members is null ? default : Reach(ValueOf(slot), slot.Members);
        }
    }

    public BoundKeyedRow MoveTo(JsonElement row)
    {
        Start(isJson: true);
        _json = row;
        Cell whole = row;
        for (var members = new JsonChildren(whole, Scratch); members.MoveNext();)
        {
            _isTooDeep = members.Raw.Kind == CellKind.Failed;
            var raw = members.Raw.Kind == CellKind.Json ? members.Raw.Json : default;
            _ = whole.Json.Overlaps(raw, out var offset);
            Offer(members.Name, null, offset..(offset + raw.Length));
        }

        return this;
    }

    public BoundKeyedRow MoveTo<TValue>(IEnumerable<KeyValuePair<string, TValue>> row)
    {
        Start(isJson: false);
        foreach (var (key, value) in row)
        {
            Offer(key, value, default);
        }

        return this;
    }

    internal override void Release()
    {
        Array.Clear(_slots);
        Array.Clear(_seen);
        (_json, _rows) = (default, 0);
    }

    // JSON writers leave out null keys, so there a column that no row had is a mistake only if an unread key resembles it.
    internal override void EnsureColumnsWereSeen()
    {
        var unread = _readersOfKey.Where(key => key.Value.Length == 0).Select(key => key.Key).ToList();
        var problems = Columns.Wanted
            .Where((name, index) => _rows > 0 && !_seen[index] && (!_isJson || Names.Nearest(name, unread) is not null))
            .Select(name => ColumnMatch.DescribeMissing(name, Names.Nearest(name, unread) is null ? [.. _readersOfKey.Keys] : unread))
            .ToList();
        if (problems.Count > 0)
        {
            throw new MappingException(string.Join(" ", problems));
        }
    }

    private Cell ValueOf(scoped in Slot slot) => _isJson ? Cell.FromJson(((Cell)_json).Json[slot.Json]) : Cell.FromObject(slot.Value);

    private void Start(bool isJson)
    {
        Array.Clear(_slots);
        (_isJson, _isTooDeep) = (isJson, false);
        _rows++;
    }

    private void Offer(ReadOnlySpan<char> key, object? value, Range json)
    {
        if (!_readersOfKey.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out var readers))
        {
            readers = FindReaders(key.ToString());
        }

        // Here the ordinal is that of the mapping's column.
        foreach (var (index, rank, members) in readers)
        {
            ref var slot = ref _slots[index];
            if (slot.Members is null || rank <= slot.Rank)
            {
                slot = new Slot(members, rank, IsTied: slot.Members is not null && rank == slot.Rank, value, json);
            }

            _seen[index] = true;
        }
    }

    private ColumnMatch[] FindReaders(string key)
    {
        ColumnMatch[] readers = [.. Columns.Wanted.Select((name, index) => ColumnMatch.Of(name, key, index)).OfType<ColumnMatch>()];
        if (_readersOfKey.Count < MostKeysRemembered)
        {
            _readersOfKey.Add(key, readers);
        }

        return readers;
    }

    private readonly record struct Slot(string[]? Members, int Rank, bool IsTied, object? Value, Range Json);
}
