using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using MetaCapi.Jobs.Rows;
using MetaCapi.Parsing;

namespace MetaCapi.Etl.Sql;

/// <summary>A type that SQL can give a column. It takes a value only if it holds it exactly.</summary>
/// <param name="Name">What DuckDB calls it.</param>
/// <param name="Kind">The kind of value that it is for. <see cref="CellKind.Decimal"/> stands for all numbers.</param>
/// <param name="WholeDigits">For a number: how many digits it may have before its point.</param>
/// <param name="Scale">For a number: how many it may have after it.</param>
internal sealed record SqlType(string Name, CellKind Kind, int WholeDigits = 0, int Scale = 0)
{
    public const int MostDigits = 38;

    /// <summary>Holds every digit of a float from 0.01 up, and leaves 20 before the point.</summary>
    public const int WidestScale = 18;

    /// <summary>DuckDB holds a product of narrower decimals to 18 digits, and overflows.</summary>
    public const int LeastProductDigits = 19;

    /// <summary>The digits after the point that the factors of a product share, which leaves it 14 before the point.</summary>
    private const int ProductScale = 24;

    private const int FactorScale = 10;
    private const int FactorWholeDigits = 18;

    private static readonly SearchValues<char> DigitsAndPoint = SearchValues.Create("0123456789.");

    /// <summary>For a column without values. It fits in wherever another type would.</summary>
    public static SqlType Null { get; } = new("\"NULL\"", CellKind.Missing);

    public static SqlType Text { get; } = new("VARCHAR", CellKind.Text);

    public static SqlType Json { get; } = new("JSON", CellKind.Json);

    public static SqlType Boolean { get; } = new("BOOLEAN", CellKind.Boolean);

    public static SqlType Date { get; } = new("DATE", CellKind.Date);

    public static SqlType LocalTime { get; } = new("TIMESTAMP", CellKind.LocalTime);

    public static SqlType Instant { get; } = new("TIMESTAMPTZ", CellKind.Instant);

    public static SqlType Whole { get; } = new("BIGINT", CellKind.Decimal, WholeDigits: 19);

    public static SqlType LongWhole { get; } = new("HUGEINT", CellKind.Decimal, MostDigits);

    /// <summary>Whether the scale is ours rather than the source's, so that its zeros mean nothing.</summary>
    public bool IsPadded { get; private init; }

    /// <summary>Null where only the values can tell. JSON is such a type, since a value of it may be a string or a number.</summary>
    public static SqlType? Of(SourceColumn column, SqlUse use) => column.Type switch
    {
        ColumnType.Text => Text,
        ColumnType.WholeNumber => Whole,
        ColumnType.Number => OfNumber(column, use),
        ColumnType.Boolean => Boolean,
        ColumnType.Instant => Instant,
        ColumnType.LocalTime => LocalTime,
        ColumnType.Date => Date,
        _ => null,
    };

    /// <summary>The one type of numbers without a declared scale. It depends on the query alone: the scales of a product's factors add up.</summary>
    public static SqlType Fraction(SqlUse use)
    {
        var type = use.Factors < 2
            ? Decimal(MostDigits - WidestScale, WidestScale)
            : Decimal(FactorWholeDigits, Math.Min(FactorScale, ProductScale / use.Factors));
        return type with { IsPadded = true };
    }

    /// <summary>A number's digits with no exponent and no zeros at the end of its fraction; null for any other value.</summary>
    public static string? DigitsOf(Cell cell, Scratch scratch)
    {
        if (cell.Kind != CellKind.Text)
        {
            return cell.Kind is CellKind.Integer or CellKind.Decimal ? CellValues.TextOf(cell, scratch) : null;
        }

        var text = cell.Text;
        if (cell.IsNumberText && text.ContainsAny('e', 'E'))
        {
            // Parsing would round what is too small for a decimal.
            var fits = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number.Scale < 28;
            return fits ? CellValues.TextOf(number, scratch) : null;
        }

        var unsigned = text.StartsWith('-') ? text[1..] : text;
        var isPlain = unsigned is [>= '0' and <= '9', ..] && unsigned.Count('.') <= 1 && !unsigned.ContainsAnyExcept(DigitsAndPoint);
        if (!isPlain || IsZeroPadded(unsigned) || (cell.Spelling.HasFlag(Spelling.DecimalComma) && text.Contains('.')))
        {
            return null;
        }

        return (text.Contains('.') ? text.TrimEnd('0').TrimEnd('.') : text).ToString();
    }

    /// <summary>Whether text is a code such as 00501, which a number cannot stand for.</summary>
    public static bool IsZeroPadded(ReadOnlySpan<char> text) => text is ['0', _, ..] && !text.ContainsAnyExceptInRange('0', '9');

    /// <summary>The text that DuckDB casts to this type; null if the value does not fit.</summary>
    public string? TextOf(Cell cell, Scratch scratch) => (Kind, cell.Kind) switch
    {
        (CellKind.Decimal, _) => DigitsOf(cell, scratch) is { } digits && Holds(digits) ? digits : null,
        (CellKind.Json, CellKind.Text) when !cell.IsNumberText => $"\"{JsonEncodedText.Encode(Encoding.UTF8.GetBytes(cell.Text.ToString()))}\"",
        (CellKind.Json, CellKind.Instant or CellKind.LocalTime or CellKind.Date) => $"\"{CellValues.TextOf(cell, scratch)}\"",
        (CellKind.Boolean, not CellKind.Boolean) => BooleanText.Parse(CellValues.TextOf(cell, scratch))?.ToString(),
        (CellKind.Text or CellKind.Json, _) or (CellKind.LocalTime, CellKind.Date) or (CellKind.Instant, CellKind.LocalTime or CellKind.Date) =>
            CellValues.TextOf(cell, scratch),
        _ => Kind == cell.Kind ? CellValues.TextOf(cell, scratch) : null,
    };

    private static SqlType Decimal(int wholeDigits, int scale) => new($"DECIMAL({wholeDigits + scale},{scale})", CellKind.Decimal, wholeDigits, scale);

    private static SqlType OfNumber(SourceColumn column, SqlUse use)
    {
        var fraction = Fraction(use);
        if (column is not { Precision: > 0 and <= MostDigits and int precision, Scale: >= 0 and int scale } || scale > precision
            || (use.Factors > 1 && scale > fraction.Scale))
        {
            return fraction;
        }

        // A type of 38 digits would leave no room for the fraction of a value that it is combined with.
        var wholeDigits = use.IsCombined ? Math.Min(precision - scale, MostDigits - WidestScale) : precision - scale;
        return Decimal(use.Factors > 0 ? Math.Max(wholeDigits, LeastProductDigits - scale) : wholeDigits, scale) with { IsPadded = scale >= FactorScale };
    }

    private bool Holds(string digits)
    {
        if (ReferenceEquals(this, Whole))
        {
            return long.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _);
        }

        var significant = digits.AsSpan().TrimStart("-0");
        var point = significant.IndexOf('.');
        return point < 0 ? significant.Length <= WholeDigits : point <= WholeDigits && significant.Length - point - 1 <= Scale;
    }
}
