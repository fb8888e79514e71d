using MetaCapi.Normalization;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    /// <summary>The <c>parse_json</c> step.</summary>
    public Cell ParseJson(Cell value) => JsonCells.Parse(value, _scratch);

    /// <summary>The member of a JSON object that a name matches.</summary>
    public Cell Member(Cell value, string name) => JsonCells.Member(value, name, _scratch);

    /// <summary>Reads text that is a JSON array as one. A field that takes a list means nothing else by it.</summary>
    internal Cell AsList(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        return value.Kind == CellKind.Text && MayBeJsonArray(value.Text) && ParseJson(value) is { IsList: true } list ? list : value;
    }

    /// <summary>The items of a list, or the one value of anything else.</summary>
    public CellItems Items(Cell value) => new(AsList(value), null, _scratch);

    /// <summary>The items for an <c>each</c> rule, from JSON or JSON text.</summary>
    public CellItems Objects(Cell value) => new(ParseJson(value), null, _scratch);

    /// <summary>The items of a collection that is known only by an interface.</summary>
    public static TypedItems<T> Each<T>(IEnumerable<T> collection) => new(collection);

    /// <summary>The <c>split</c> rule. Its items are trimmed.</summary>
    public CellItems Split(Cell value, string separator) => new(AsList(value), separator, _scratch);

    // Finding that [LDU] or ['a'] is not JSON would cost an exception for each row.
    private static bool MayBeJsonArray(ReadOnlySpan<char> text) => text[0] is '[' or ' '
        && UnicodeText.Trim(text) is ['[', .. var items, ']']
        && items.TrimStart() is [] or ['"' or '{' or '[' or '-' or 't' or 'f' or 'n' or (>= '0' and <= '9'), ..];
}
