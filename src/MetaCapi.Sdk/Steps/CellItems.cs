using System.ComponentModel;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi.CompilerServices;

/// <summary>For generated code: enumerates a JSON array, delimited text or a single value.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref struct CellItems
{
    /// <summary>More items than this cannot fit an event, so a huge list is refused before it is hashed.</summary>
    private const int MostItems = Limits.EventBytes / 2;

    private readonly string? _separator;
    private Cell _rest;
    private JsonChildren _children;
    private int _count;
    private bool _isDone;

    internal CellItems(Cell value, string? separator, Scratch scratch)
    {
        _rest = value;
        _separator = separator;
        _isDone = value.Kind == CellKind.Missing;
        if (value.IsList)
        {
            _children = new JsonChildren(value, scratch);
        }
    }

    /// <summary>The current item.</summary>
    public Cell Current { get; private set; }

    /// <summary>Lets <c>foreach</c> use this.</summary>
    public readonly CellItems GetEnumerator() => this;

    /// <summary>Moves to the next item.</summary>
    public bool MoveNext()
    {
        if (_isDone)
        {
            return false;
        }

        if (++_count > MostItems)
        {
            Current = Cell.Failed(ErrorCode.TooLarge, Steps.TooLong);
            return _isDone = true;
        }

        if (_rest.IsList)
        {
            _isDone = !_children.MoveNext();
            Current = _children.Value;
            return !_isDone;
        }

        if (_separator is null || _rest.Kind != CellKind.Text)
        {
            Current = _rest;
            return _isDone = true;
        }

        var text = _rest.Text;
        var end = text.IndexOf(_separator);
        _isDone = end < 0;
        Current = Cell.FromText(UnicodeText.Trim(_isDone ? text : text[..end]), _rest.Spelling);
        _rest = _isDone ? default : new Cell(CellKind.Text, text[(end + _separator.Length)..], _rest.Spelling);
        return true;
    }
}
