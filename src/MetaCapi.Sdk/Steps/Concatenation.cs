using System.ComponentModel;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

/// <summary>
/// For generated code: the text of a <c>concat</c> so far. If any column is missing, so is the whole:
/// "order-" alone would give many events one id, and Meta would drop all but the first.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly ref struct Concatenation
{
    private readonly Scratch _scratch;
    private readonly Cell _text;

    internal Concatenation(Scratch scratch)
        : this(scratch, new Cell(CellKind.Text, ""))
    {
    }

    private Concatenation(Scratch scratch, Cell text)
    {
        _scratch = scratch;
        _text = text;
    }

    /// <summary>Adds a value.</summary>
    public Concatenation Add(Cell part) => Append(CellText.Convert(part, _scratch));

    /// <summary>Adds a value, or <paramref name="fallback"/> (which may be blank) if it is missing.</summary>
    public Concatenation Add(Cell part, string fallback) => CellText.Convert(part, _scratch) is { IsMissing: false } text ? Append(text) : AddLiteral(fallback);

    /// <summary>Adds fixed text, which may be blank.</summary>
    public Concatenation AddLiteral(string text) => Append(new Cell(CellKind.Text, text));

    /// <summary>The joined text.</summary>
    public Cell End() => _text.HasValue ? Cell.FromText(_text.Text) : _text;

    private Concatenation Append(Cell part)
    {
        if (!_text.HasValue || !part.HasValue)
        {
            return part.Kind == CellKind.Failed || _text.HasValue ? new Concatenation(_scratch, part) : this;
        }

        var length = _text.Text.Length + part.Text.Length;
        if (length > Limits.EventBytes)
        {
            return new Concatenation(_scratch, Cell.Failed(ErrorCode.TooLarge, Steps.TooLong));
        }

        var joined = _scratch.Reserve(length);
        _text.Text.CopyTo(joined);
        part.Text.CopyTo(joined[_text.Text.Length..]);
        return new Concatenation(_scratch, new Cell(CellKind.Text, _scratch.Keep(length)));
    }
}
