using System.Runtime.CompilerServices;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>What exports make of an id. The text must be trimmed, unless a method says otherwise.</summary>
internal static class IdText
{
    private const int GuidDigits = 32;

    /// <summary>Whether text, which may be padded, is an id just as it stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPlain(ReadOnlySpan<char> text) => StartsAsWord(text) || IsPlainOnceTrimmed(UnicodeText.Trim(text));

    /// <summary>A quick test, for any text, that it is no number and no placeholder: of all letters, only n and u start one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool StartsAsWord(ReadOnlySpan<char> text) => !text.IsEmpty && (text[0] | 0x20) is >= 'a' and <= 'z' and not ('n' or 'u');

    /// <summary>Whether the text stands for "no id". Sent as one, it would make unrelated orders or people the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPlaceholder(ReadOnlySpan<char> text) =>
        Placeholder.Matches(text) || (text is ['-' or '?' or '.' or '0' or '{' or '$', ..] && IsFiller(text));

    /// <summary>Whether the text is the id that systems give to nobody in particular, such as a guest: zero, -1, or PHP's false.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsNobody(ReadOnlySpan<char> text) => text is ['0' or '-' or 'f', ..] && (IsAllZero(text) || text is "-1" or "false");

    /// <summary>
    /// Whether the text is a long number that a spreadsheet or a floating-point type has cut short, such as <c>6.11824E+12</c>.
    /// Without a decimal mark or a plus, as in <c>12E45678</c>, it is an id like any other.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsRounded(ReadOnlySpan<char> text) => text is [>= '1' and <= '9', '.' or ',' or 'E' or 'e', _, _, ..] && HasExponent(text[1..]);

    /// <summary>Undoes the <c>.0</c> or <c>.00</c> that a whole number gains in a column with decimals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> WithoutZeroFraction(ReadOnlySpan<char> text) => text is [<= '9', _, .., '0'] ? CutZeroFraction(text) : text;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPlainOnceTrimmed(ReadOnlySpan<char> text) => !IsPlaceholder(text) && !IsRounded(text) && WithoutZeroFraction(text).Length == text.Length;

    private static bool IsFiller(ReadOnlySpan<char> text) => text switch
    {
        "-" or "--" or "---" or "?" or "." => true,
        ['{', '{', .., '}', '}'] or ['$', '{', .., '}'] => true,
        _ => text.Length >= GuidDigits && IsAllZero(text),
    };

    private static bool IsAllZero(ReadOnlySpan<char> text)
    {
        foreach (var value in text)
        {
            if (value is not ('0' or '-' or '{' or '}'))
            {
                return false;
            }
        }

        return true;
    }

    private static bool HasExponent(ReadOnlySpan<char> afterFirstDigit)
    {
        var e = afterFirstDigit.IndexOfAny('e', 'E');
        if (e < 0 || (e > 0 && !Digits.IsAscii(afterFirstDigit[1..e])))
        {
            return false;
        }

        var hasPlus = afterFirstDigit[(e + 1)..] is ['+', ..];
        var exponent = afterFirstDigit[(e + (hasPlus ? 2 : 1))..];
        return (hasPlus || e > 0) && exponent.Length is > 0 and <= 3 && Digits.IsAscii(exponent);
    }

    // Three zeros may be a group of thousands, as in 42.000, so they stay.
    private static ReadOnlySpan<char> CutZeroFraction(ReadOnlySpan<char> text)
    {
        var significant = text.TrimEnd('0');
        if (significant is not [_, .., '.' or ','] || text.Length - significant.Length == 3)
        {
            return text;
        }

        var whole = significant[..^1];
        var digits = whole is ['-', _, ..] ? whole[1..] : whole;
        return Digits.IsAscii(digits) ? whole : text;
    }
}
