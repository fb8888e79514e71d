using System.Globalization;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.Values;

internal sealed partial class ValueReader
{
    /// <summary>The currency of the current row's amounts, if it is known.</summary>
    public CurrencyCode Currency { get; set; }

    /// <summary>An integer or a decimal.</summary>
    public Cell ReadNumber(Cell value)
    {
        value = JsonCells.Unwrap(value, scratch);
        return value.Kind == CellKind.Text ? ParseNumber(value.Text, SpellingOfNumber(value)) : KeepNumber(value);
    }

    /// <summary>A number that is money in <see cref="Currency"/>, which settles its marks and must agree with its sign or code.</summary>
    public Cell ReadAmount(scoped in Cell value) =>
        value.Kind == CellKind.Json ? ReadUnwrappedAmount(JsonCells.Unwrap(value, scratch)) : ReadUnwrappedAmount(value);

    public Cell ReadInteger(Cell value)
    {
        value = JsonCells.Unwrap(value, scratch);
        if (value.Kind is CellKind.Integer or CellKind.Boolean)
        {
            return value.Integer;
        }

        if (value.Kind == CellKind.Text && long.TryParse(value.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var integer))
        {
            return integer;
        }

        if (value.Kind == CellKind.Text && IdText.IsRounded(UnicodeText.Trim(value.Text)))
        {
            return Cell.Unreadable(ErrorCode.RoundedNumber, "it is in scientific notation, which may have lost digits; export the column as text");
        }

        value = ReadNumber(value);
        if (value.Kind != CellKind.Decimal)
        {
            return value;
        }

        return decimal.IsInteger(value.Decimal) && value.Decimal is >= long.MinValue and <= long.MaxValue
            ? (long)value.Decimal
            : Cell.Unreadable(ErrorCode.NotAWholeNumber, "it is not a whole number of at most 18 digits");
    }

    private Cell ReadUnwrappedAmount(scoped in Cell value)
    {
        if (value.Kind != CellKind.Text || value.IsNumberText || !Currency.IsKnown)
        {
            return ReadNumber(value);
        }

        return AmountText.TryParsePlain(value.Text, out var amount) ? amount : ParseMoney(value);
    }

    private static Cell KeepNumber(Cell value) => !value.HasValue || value.Kind is CellKind.Integer or CellKind.Decimal ? value : NotANumber();

    private static Cell NotANumber() => Cell.Unreadable(ErrorCode.NotANumber, "it is not a number");

    private static Cell ParseNumber(scoped ReadOnlySpan<char> text, Spelling spelling) => AmountText.Parse(text, spelling, out var number) switch
    {
        Reading.Ok => number,
        Reading.Ambiguous =>
            Cell.Unreadable(ErrorCode.AmbiguousNumber, "its mark could be a decimal mark or a thousands separator; set culture in the mapping's settings"),
        _ => NotANumber(),
    };

    private Spelling SpellingOfNumber(in Cell text) => text.IsNumberText ? Spelling.DecimalPoint : SpellingOf(text.Spelling);

    private Cell ParseMoney(scoped in Cell text)
    {
        ReadOnlySpan<char> code = [Currency.First, Currency.Second, Currency.Third];
        var spelling = AmountText.SpellingIn(code, text.Text, SpellingOf(text.Spelling), isFromCulture: Settings.Spelling != Spelling.None);
        var amount = ParseNumber(text.Text, spelling);
        return amount.HasValue && !AmountAffixes.AgreeWith(code, UnicodeText.Trim(text.Text))
            ? Cell.Unreadable(ErrorCode.CurrencyMismatch, "its currency sign or code is not the event's currency")
            : amount;
    }
}
