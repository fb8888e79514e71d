using System.ComponentModel;
using System.Globalization;
using MetaCapi.Hashing;
using MetaCapi.Values;

namespace MetaCapi.CompilerServices;

/// <summary>
/// For generated code: the steps of the mapping language. Each takes a cell and gives one that is valid until the
/// row ends. A cell without a value passes through, so a failure reaches the field that it belongs to.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class Steps
{
    private readonly Scratch _scratch;
    private readonly ValueReader _reader;

    internal Steps(ValueReader reader) => (_reader, _scratch) = (reader, reader.Scratch);

    /// <summary>Reads a value that formats itself, such as a Guid or an IP address.</summary>
    public Cell Read<T>(T? value)
        where T : ISpanFormattable
    {
        // Asked in this way, unoptimized code does not box a struct to compare it with null.
        if (!typeof(T).IsValueType && value is null)
        {
            return default;
        }

        var format = typeof(T) == typeof(TimeOnly) ? CellText.TimeOfDay : null;
        return value!.TryFormat(_scratch.Reserve(2 * CellText.LongestScalar), out var length, format, CultureInfo.InvariantCulture)
            ? _scratch.Keep(length)
            : value.ToString(null, CultureInfo.InvariantCulture);
    }

    /// <summary>Reads a nullable value that formats itself.</summary>
    public Cell Read<T>(T? value)
        where T : struct, ISpanFormattable => value.HasValue ? Read(value.GetValueOrDefault()) : default;

    /// <summary>Shields a value that is a SHA-256 already from the steps that follow.</summary>
    public Cell KeepDigest(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        return value.Kind != CellKind.Text || !DigestText.TryFind(value.Text, out var digest) ? value
            : DigestText.IsOfNothing(digest) ? default
            : new Cell(CellKind.Digest, digest);
    }

    /// <summary>The <c>coalesce</c> and <c>default</c> rules. A failure counts as a value, so that it is reported.</summary>
    public Cell Coalesce(Cell value, Cell fallback)
    {
        value = JsonCells.Unwrap(value, _scratch);
        return value.IsMissing && fallback.Kind != CellKind.Missing ? fallback : value;
    }

    /// <summary>The <c>map</c> rule: an unlisted value is missing.</summary>
    public Cell Map(Cell value, Lookup lookup) => TryGetText(ref value, out var text) ? lookup.Find(text) : value;

    /// <summary>Reads a column that an id is made from, so that <c>NULL</c> is missing before it is joined, hashed or chosen.</summary>
    public Cell AsId(Cell value) => JsonCells.Unwrap(value, _scratch) is { Kind: CellKind.Text } text ? _reader.ReadId(text) : value;

    /// <summary>The same for a person's id, where 0 is missing too.</summary>
    public Cell AsPersonId(Cell value) => value.IsList ? value : _reader.ReadPersonId(value);

    /// <summary>A cast that the mapping asks for fails the row, even in a match key or an optional detail.</summary>
    private static Cell Insist(Cell value) => value.Kind == CellKind.Unreadable ? Cell.Failed(value.Code, value.Text) : value;

    /// <summary>Gives the text of a cell that has a value; otherwise leaves in it what the step must return.</summary>
    private bool TryGetText(scoped ref Cell value, out ReadOnlySpan<char> text)
    {
        if (value.Kind > CellKind.Text)
        {
            value = CellText.Convert(value, _scratch);
        }

        text = value.HasValue ? value.Text : default;
        return value.HasValue;
    }

    private Cell Keep(int length, Spelling spelling = Spelling.None) => Cell.FromText(_scratch.Keep(length), spelling);
}
