using MetaCapi.Etl;

namespace MetaCapi.Jobs.Files;

/// <summary>The type of a column that several files declare differently.</summary>
internal static class CommonType
{
    private const int LongDigits = 19;

    /// <summary>One that holds the values of both, with the first one's name. It is undeclared if there is none.</summary>
    public static SourceColumn Of(SourceColumn first, SourceColumn second) => (first.Type, second.Type) switch
    {
        _ when first == second with { Name = first.Name } => first,
        (ColumnType.Number or ColumnType.WholeNumber, ColumnType.Number or ColumnType.WholeNumber) => OfNumbers(first, second),
        (ColumnType.Date or ColumnType.LocalTime, ColumnType.Date or ColumnType.LocalTime) => new(first.Name, ColumnType.LocalTime),
        _ => new(first.Name),
    };

    private static SourceColumn OfNumbers(SourceColumn first, SourceColumn second)
    {
        var common = new SourceColumn(first.Name, ColumnType.Number);
        if (DigitsOf(first) is not { } one || DigitsOf(second) is not { } other)
        {
            return common;
        }

        var scale = Math.Max(one.Scale, other.Scale);
        return common with { Precision = Math.Max(one.Whole, other.Whole) + scale, Scale = scale };
    }

    private static (int Whole, int Scale)? DigitsOf(SourceColumn column) => column switch
    {
        { Type: ColumnType.WholeNumber } => (LongDigits, 0),
        { Precision: { } precision, Scale: { } scale } => (precision - scale, scale),
        _ => null,
    };
}
