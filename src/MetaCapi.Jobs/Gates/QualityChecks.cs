using System.Text.RegularExpressions;
using MetaCapi.Compiler.Model;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Normalization;
using MetaCapi.Values;

namespace MetaCapi.Jobs.Gates;

/// <summary>The tests of a job's <c>quality</c> rules. A value that <see cref="Conditions"/> cannot judge breaks its rule.</summary>
internal static class QualityChecks
{
    /// <summary>Passes the values that <c>where</c> lets through with the same condition.</summary>
    public static ValueTest Must(Condition condition)
    {
        var accepted = condition.AnyOf?.Select(literal => literal.AsCandidate).ToArray();
        var refused = condition.NoneOf?.Select(literal => literal.AsCandidate).ToArray();
        var range = (condition.Min ?? condition.Max) is null ? null : Range(condition.Min, condition.Max);
        return (value, column) =>
            (condition.Present is not { } present || Holds(column.Reader.Presence(value, present)))
            && (accepted is null || Holds(column.Reader.IsAnyOf(value, accepted, expected: true)))
            && (refused is null || Holds(column.Reader.IsAnyOf(value, refused, expected: false)))
            && (range is null || range(value, column));
    }

    /// <summary>NA is a placeholder, unless the mapping takes it for Namibia.</summary>
    public static bool NotNull(Cell value, MappedColumn column) =>
        Holds(column.Reader.Presence(column.AsMapped(value), expected: true))
        || (column.IsCountry && value.Kind == CellKind.Text && Country.Parse(value.Text).IsKnown);

    /// <summary>The bounds are both numbers or both times, and one may be absent.</summary>
    public static ValueTest Range(Literal? min, Literal? max)
    {
        if ((min ?? max)?.AsNumber is null)
        {
            return (value, column) => Holds(column.Reader.IsTimeBetween(column.ApplyFormat(value), Cell.FromText(min?.Text), Cell.FromText(max?.Text)));
        }

        var (least, most) = (min?.AsNumber ?? decimal.MinValue, max?.AsNumber ?? decimal.MaxValue);
        return (value, column) => Holds(Conditions.IsBetween(column.Reader.ReadAmount(value), least, most));
    }

    public static ValueTest Pattern(Regex pattern) => (value, column) => column.Reader.ReadText(value) is { HasValue: true } text && pattern.IsMatch(text.Text);

    /// <summary>Numbers and booleans are compared as in <c>where</c>. Unlike there, text must have its very spelling, and a list is not one value.</summary>
    public static ValueTest OneOf(IReadOnlyList<Literal> values)
    {
        var spellings = values.Select(literal => literal.Text).ToHashSet(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        object[] unquoted = [.. values.Select(literal => literal.AsCandidate).Where(candidate => candidate is not string)];
        object[] numbers = [.. values.Select(literal => literal.AsAmount).OfType<object>()];
        return (value, column) => column.Reader.ReadText(value) is { HasValue: true } text
            && (spellings.Contains(text.Text.Trim())
                || Holds(column.Reader.IsAnyOf(column.AsMapped(value), value.Kind == CellKind.Decimal ? numbers : unquoted, expected: true)));
    }

    private static bool Holds(Cell verdict) => verdict is { Kind: CellKind.Boolean, Integer: not 0 };
}
