using System.Runtime.CompilerServices;
using MetaCapi.CompilerServices;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.Values;

/// <summary>
/// Decides what a value means: a boolean, a number, a time, an id or a placeholder. Mappings, conditions, the modes, gates, watermarks
/// and replay all ask here, so that they cannot disagree. Each method gives a cell of its kind, or an unreadable one with the reason.
/// A cell without a value passes through.
/// </summary>
internal sealed partial class ValueReader(Scratch scratch)
{
    public const string Rounded = "a spreadsheet turned the number into scientific notation and its last digits are lost; export the column as text";

    /// <summary>The zone and culture by which text is read.</summary>
    public MappingSettings Settings { get; set; } = MappingSettings.Default;

    /// <summary>Holds the text that readings make, until it is reset for the next row.</summary>
    public Scratch Scratch => scratch;

    /// <summary>The mapping's culture decides how text is read; without one, what the cell's column showed.</summary>
    public Spelling SpellingOf(Spelling column) => Settings.Spelling == Spelling.None ? column : Settings.Spelling;

    public Cell ReadText(Cell value) => CellText.Convert(value, scratch);

    public Cell ReadBoolean(Cell value)
    {
        value = JsonCells.Unwrap(value, scratch);
        if (value.Kind == CellKind.Boolean)
        {
            return value;
        }

        value = ReadText(value);
        if (!value.HasValue)
        {
            return value;
        }

        return BooleanText.Parse(value.Text) is { } flag
            ? flag
            : Cell.Unreadable(ErrorCode.NotABoolean, "it is not true, false, yes, no, 1 or 0; translate it with map");
    }

    /// <summary>The id of an order, a product or the like, as text. A placeholder is unusable, and so is missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell ReadId(scoped in Cell value) => value.Kind == CellKind.Text && IdText.IsPlain(value.Text) ? value : ReadOddId(value);

    /// <summary>The id of a person. Zero is no person's.</summary>
    public Cell ReadPersonId(scoped in Cell value)
    {
        var id = ReadId(value);
        return id.HasValue && IdText.IsNobody(UnicodeText.Trim(id.Text)) ? Cell.Unusable() : id;
    }

    /// <summary>Whether the value is text that stands for no value, such as <c>NULL</c>. The names Null, Na, Nan and Nil are values.</summary>
    public bool IsPlaceholder(Cell value)
    {
        value = JsonCells.Unwrap(value, scratch);
        var text = value.Kind == CellKind.Text ? UnicodeText.Trim(value.Text) : default;
        return text is "-" or "NA" || Placeholder.Matches(text, mayBeName: true);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Cell ReadOddId(scoped in Cell cell)
    {
        var value = ReadText(cell);
        if (!value.HasValue || IdText.IsPlain(value.Text))
        {
            return value;
        }

        var text = UnicodeText.Trim(value.Text);
        if (IdText.IsPlaceholder(text))
        {
            return Cell.Unusable();
        }

        return IdText.IsRounded(text) ? Cell.Unreadable(ErrorCode.RoundedNumber, Rounded) : IdText.WithoutZeroFraction(text);
    }
}
