using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.CompilerServices;

public sealed partial class Steps
{
    /// <summary>The <c>cast_int</c> step. A fraction is an error, not something to round.</summary>
    public Cell CastInt(Cell value) => Insist(ToInteger(value));

    /// <summary>The <c>cast_float</c> step, which gives a decimal.</summary>
    public Cell CastFloat(Cell value) => value.Kind is CellKind.Decimal or CellKind.Integer ? value : Insist(ToNumber(value));

    /// <summary>The <c>minor_units</c> step: cents to an amount, by the decimals that ISO 4217 gives the currency, or 2.</summary>
    public Cell MinorUnits(Cell value, Cell currency)
    {
        value = CastFloat(value);
        if (!value.HasValue)
        {
            return value;
        }

        var decimals = TryGetText(ref currency, out var code) ? Currencies.Decimals(UnicodeText.Trim(code)) : 2;
        return NumberOf(value) * new decimal(1, 0, 0, false, (byte)decimals);
    }

    internal Cell ToInteger(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        if (value.Kind is CellKind.Integer or CellKind.Boolean)
        {
            return value.Integer;
        }

        if (value.Kind == CellKind.Text && long.TryParse(value.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var integer))
        {
            return integer;
        }

        // A spreadsheet shows a long id as 1.23457E+16, and its last digits are gone.
        if (value.Kind == CellKind.Text && PhoneNumber.IsScientificNotation(value.Text))
        {
            return Cell.Unreadable("it is in scientific notation, which may have lost digits; export the column as text");
        }

        value = ToNumber(value);
        return value.Kind != CellKind.Decimal ? value
            : decimal.IsInteger(value.Decimal) && value.Decimal is >= long.MinValue and <= long.MaxValue ? (long)value.Decimal
            : Cell.Unreadable("it is not a whole number of at most 18 digits");
    }

    internal Cell ToBoolean(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        if (value.Kind == CellKind.Boolean || !TryGetText(ref value, out var text))
        {
            return value;
        }

        text = UnicodeText.Trim(text);
        Span<char> word = stackalloc char[5];
        return word[..Math.Max(0, text.ToLowerInvariant(word))] switch
        {
            "true" or "t" or "yes" or "y" or "on" or "1" => true,
            "false" or "f" or "no" or "n" or "off" or "0" => false,
            _ => Cell.Unreadable("it is not true, false, yes, no, 1 or 0; translate it with map"),
        };
    }

    private static decimal NumberOf(Cell number) => number.Kind == CellKind.Integer ? number.Integer : number.Decimal;

    /// <summary>A cast that the mapping asks for fails the row, even in a match key.</summary>
    private static Cell Insist(Cell value) => value.Kind == CellKind.Unreadable ? new Cell(CellKind.Failed, value.Text) : value;

    private Cell ToNumber(Cell value)
    {
        value = JsonCells.Unwrap(value, _scratch);
        if (!value.HasValue || value.Kind is CellKind.Integer or CellKind.Decimal)
        {
            return value;
        }

        var amount = 0m;
        var reading = value.Kind == CellKind.Text
            ? AmountText.Parse(value.Text, value.IsNumberText ? Spelling.DecimalPoint : Settle(value.Spelling), out amount)
            : Reading.Invalid;
        return reading switch
        {
            Reading.Ok => amount,
            Reading.Ambiguous => Cell.Unreadable("its mark could be a decimal mark or a thousands separator; set culture in the mapping's settings"),
            _ => Cell.Unreadable("it is not a number"),
        };
    }
}
