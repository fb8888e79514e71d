using System.Text.RegularExpressions;
using MetaCapi.Parsing;
using MetaCapi.Values;

namespace MetaCapi.Etl;

/// <summary>The tests behind schema types and quality rules. Text is of a type if a mapping can read it as one; nothing is converted.</summary>
internal static class ValueTests
{
    public static readonly Dictionary<string, ValueTest?> ByType = new()
    {
        ["any"] = null,
        ["string"] = null,
        ["integer"] = IsInteger,
        ["int"] = IsInteger,
        ["long"] = IsInteger,
        ["number"] = IsNumber,
        ["decimal"] = IsNumber,
        ["double"] = IsNumber,
        ["float"] = IsNumber,
        ["boolean"] = IsBoolean,
        ["bool"] = IsBoolean,
        ["timestamp"] = IsTime,
        ["datetime"] = IsTime,
        ["date"] = IsTime,
        ["json"] = (value, scratch) => JsonCells.Parse(value, scratch).Kind == CellKind.Json,
    };

    public static ValueTest Range(OrderedValue? min, OrderedValue? max)
    {
        var isTime = (min ?? max)!.Value.IsTime;
        return (value, _) => (isTime ? TimeOf(value) : AmountOf(value)) is { } order && !(order < min?.Order) && !(order > max?.Order);
    }

    public static ValueTest Pattern(Regex pattern) =>
        (value, scratch) => CellText.Convert(value, scratch) is { HasValue: true } text && pattern.IsMatch(text.Text);

    public static ValueTest OneOf(IReadOnlyList<string> values)
    {
        var texts = values.ToHashSet(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        HashSet<decimal> numbers = [.. values.Select(value => AmountOf(Cell.FromText(value, Spelling.DecimalPoint))).OfType<decimal>()];
        return (value, scratch) => value.Kind == CellKind.Decimal
            ? numbers.Contains(value.Decimal)
            : CellText.Convert(value, scratch) is { HasValue: true } text && texts.Contains(text.Text.Trim());
    }

    private static decimal? TimeOf(Cell value) => OrderedValue.Of(value) is { IsTime: true } time ? time.Order : null;

    private static decimal? AmountOf(Cell value) => value.Kind switch
    {
        CellKind.Integer => value.Integer,
        CellKind.Decimal => value.Decimal,
        CellKind.Text when AmountText.Parse(value.Text, value.Spelling, out var amount) == Reading.Ok => amount,
        _ => null,
    };

    private static bool IsInteger(Cell value, Scratch scratch) => AmountOf(value) is { } number && decimal.IsInteger(number);

    // Text with two readings passes, since the mapping's settings may choose one.
    private static bool IsNumber(Cell value, Scratch scratch) =>
        value.Kind is CellKind.Integer or CellKind.Decimal || (value.Kind == CellKind.Text && AmountText.Parse(value.Text, value.Spelling, out _) != Reading.Invalid);

    private static bool IsTime(Cell value, Scratch scratch) =>
        OrderedValue.Of(value) is not null || (value.Kind == CellKind.Text && TimeText.Parse(value.Text, value.Spelling, out _, out _) == Reading.Ambiguous);

    private static bool IsBoolean(Cell value, Scratch scratch) => new ValueReader(scratch).ReadBoolean(value).HasValue;
}
