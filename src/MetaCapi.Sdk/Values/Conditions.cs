using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi.Values;

/// <summary>
/// The tests that <c>where</c> and a job's gates are made of. Each gives a boolean cell, or an unreadable one for a value that it
/// cannot judge. They guard consent, so a doubt never counts as a pass.
/// </summary>
internal static class Conditions
{
    private enum Comparison
    {
        /// <summary>The value is not of the candidate's kind, as <c>X</c> is no boolean.</summary>
        Unreadable,
        Different,
        Equal,
    }

    /// <summary>Whether the value is there, or is not. A placeholder such as <c>NULL</c> meets neither test.</summary>
    public static Cell Presence(this ValueReader reader, Cell value, bool expected) => value.Kind == CellKind.Failed
        ? value
        : JsonCells.Unwrap(value, reader.Scratch).IsMissing != expected && !reader.IsPlaceholder(value);

    /// <summary>
    /// Whether the value equals one of some texts, decimals and booleans; or, if that is not <paramref name="expected"/>, none of them.
    /// A missing value equals nothing. A list, or a set of flags, equals what any of its items does.
    /// </summary>
    public static Cell IsAnyOf(this ValueReader reader, Cell value, object[] candidates, bool expected)
    {
        value = JsonCells.Unwrap(value, reader.Scratch);
        if (value.IsMissing)
        {
            return !expected;
        }

        if (!value.HasValue)
        {
            return value;
        }

        return reader.CompareItems(value, candidates, expected) switch
        {
            Comparison.Equal => expected,
            Comparison.Different => !expected,
            _ when expected && reader.IsPlaceholder(value) => false,
            _ => Cell.Unreadable(ErrorCode.UnreadableCondition, "it is not of the kind that the condition compares it with, such as true or false"),
        };
    }

    /// <summary>Whether a number, as the reader gave it, is within both bounds, which are inclusive.</summary>
    public static Cell IsBetween(Cell number, decimal min, decimal max) => number.HasValue ? number.Number >= min && number.Number <= max : number;

    /// <summary>Whether the value is a time within the bounds, which are inclusive and are read as the value is. A missing bound is no bound.</summary>
    public static Cell IsTimeBetween(this ValueReader reader, Cell value, Cell min, Cell max)
    {
        var time = reader.ReadEpochMilliseconds(value);
        var first = reader.ReadEpochMilliseconds(min);
        var last = reader.ReadEpochMilliseconds(max);
        if (!(first.HasValue || first.IsMissing) || !(last.HasValue || last.IsMissing))
        {
            return Cell.Unreadable(ErrorCode.UnreadableCondition, "a bound of the condition is not a time");
        }

        return IsBetween(time, first.HasValue ? first.Integer : decimal.MinValue, last.HasValue ? last.Integer : decimal.MaxValue);
    }

    /// <summary>Whether a word of a mapping means a boolean. NO, N, T and F are as often a country, a status or a gender.</summary>
    public static bool IsSurelyBoolean(string word) =>
        word is "yes" or "Yes" or "YES" or "y" or "Y" or "no" or "No" or "true" or "True" or "TRUE" or "false" or "False" or "FALSE" or "1" or "0";

    private static Comparison CompareItems(this ValueReader reader, Cell value, object[] candidates, bool expected)
    {
        if (!value.IsList && value.Tag != CellTag.FlagNames)
        {
            return reader.CompareOne(value, candidates, expected);
        }

        var result = Comparison.Different;
        foreach (var item in new CompilerServices.CellItems(value, ",", reader.Scratch))
        {
            var comparison = item.IsMissing ? Comparison.Different : reader.CompareOne(item, candidates, expected);
            if (comparison == Comparison.Equal)
            {
                return comparison;
            }

            result = comparison == Comparison.Unreadable ? comparison : result;
        }

        return result;
    }

    /// <summary>A value is unreadable only if no candidate is of its kind.</summary>
    private static Comparison CompareOne(this ValueReader reader, Cell value, object[] candidates, bool expected)
    {
        var best = Comparison.Unreadable;
        foreach (var candidate in candidates)
        {
            var comparison = candidate switch
            {
                bool flag => reader.CompareBoolean(value, flag),
                decimal number => reader.CompareNumber(value, number, expected),
                _ => reader.CompareText(value, (string)candidate, expected),
            };
            best = comparison > best ? comparison : best;
        }

        return best;
    }

    private static Comparison CompareBoolean(this ValueReader reader, Cell value, bool flag) =>
        reader.ReadBoolean(value) is { HasValue: true } actual ? Verdict((actual.Integer != 0) == flag) : Comparison.Unreadable;

    private static Comparison CompareNumber(this ValueReader reader, Cell value, decimal number, bool expected)
    {
        var actual = reader.ReadNumber(value);
        if (actual.HasValue)
        {
            return Verdict(actual.Number == number || (!expected && number == 1 && actual.Number == -1));
        }

        if (number is 0 or 1)
        {
            return reader.CompareFlag(value, number == 1, expected);
        }

        // A column of codes may hold both 12 and A7, but 1,000 with two readings may be the very number that is meant.
        return actual.Code == ErrorCode.AmbiguousNumber || value.IsObject ? Comparison.Unreadable : Comparison.Different;
    }

    private static Comparison CompareText(this ValueReader reader, Cell value, string candidate, bool expected)
    {
        var actual = reader.ReadText(value);
        if (!actual.HasValue)
        {
            return Comparison.Unreadable;
        }

        if (IsSame(actual.Text, candidate) || (!expected && HasPart(actual.Text, candidate)))
        {
            return Comparison.Equal;
        }

        // A word such as NO stands for a boolean only beside a value that is one.
        var isFlag = value.Kind == CellKind.Boolean || IsSurelyBoolean(candidate);
        return isFlag && reader.ReadBoolean(candidate) is { HasValue: true } flag ? reader.CompareFlag(value, flag.Integer != 0, expected) : Comparison.Different;
    }

    /// <summary>Compares with a candidate that may or may not mean a boolean, such as 1 or yes. Only where another word would pass is it unreadable.</summary>
    private static Comparison CompareFlag(this ValueReader reader, Cell value, bool flag, bool expected)
    {
        var comparison = reader.CompareBoolean(value, flag);
        return comparison == Comparison.Unreadable && (expected || reader.ReadNumber(value).HasValue) ? Comparison.Different : comparison;
    }

    /// <summary>
    /// An export writes a set of flags or tags as <c>DoNotShare, NoEmail</c> or <c>["vip", "opted out"]</c>. One that is refused must not pass
    /// for having company, or for the way its words are joined. In a code such as <c>A-1</c> the separator may matter.
    /// </summary>
    private static bool HasPart(ReadOnlySpan<char> text, string candidate)
    {
        var isWords = !candidate.AsSpan().ContainsAnyInRange('0', '9') && candidate is [var first, ..] && char.IsLetter(first);
        foreach (var range in text.SplitAny(",|;\n"))
        {
            var part = text[range].Trim("[]{}\"' \t\r");
            if (IsSame(text[range], candidate) || IsSame(part, candidate) || (isWords && Names.Match(UnicodeText.Trim(part), candidate)))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsSame(ReadOnlySpan<char> text, string candidate) => UnicodeText.Trim(text).Equals(candidate, StringComparison.OrdinalIgnoreCase);

    private static Comparison Verdict(bool isEqual) => isEqual ? Comparison.Equal : Comparison.Different;
}
