using System.Globalization;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Reads an unsigned number under one decimal mark. Grouping must be regular, which is what tells the two marks apart.</summary>
internal static class GroupedNumber
{
    private const int MaxLength = 128;
    private const char ArabicDecimalMark = '\u066B';

    public static bool TryParse(ReadOnlySpan<char> text, char decimalMark, bool isNegative, out decimal value)
    {
        value = 0;
        if (text.Length > MaxLength)
        {
            return false;
        }

        var e = text.IndexOfAny('e', 'E');
        var exponent = e < 0 ? default : text[e..];
        text = text[..^exponent.Length];
        var mark = text.IndexOfAny(decimalMark, ArabicDecimalMark);
        var whole = mark < 0 ? text : text[..mark];

        Span<char> plain = stackalloc char[MaxLength];
        var length = CopyWhole(whole, plain);
        if (length < 0 || (length != whole.Length && !exponent.IsEmpty))
        {
            return false;
        }

        if (mark >= 0)
        {
            plain[length++] = '.';
            foreach (var digit in text[(mark + 1)..])
            {
                if (Digits.Value(digit) < 0)
                {
                    return false;
                }

                plain[length++] = (char)('0' + Digits.Value(digit));
            }
        }

        exponent.CopyTo(plain[length..]);
        if (!decimal.TryParse(plain[..(length + exponent.Length)], NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent, CultureInfo.InvariantCulture, out value))
        {
            return false;
        }

        value = isNegative && value != 0 ? -value : value;
        return true;
    }

    // Copies the digits and returns their count, or -1. Groups are threes (1,234,567) or, in India, twos before a three (12,34,567).
    private static int CopyWhole(ReadOnlySpan<char> text, Span<char> plain)
    {
        var length = 0;
        var group = 0;
        var firstGroup = 0;
        var middleGroup = 0;
        var separator = '\0';
        foreach (var value in text)
        {
            if (Digits.Value(value) is >= 0 and var digit)
            {
                plain[length++] = (char)('0' + digit);
                group++;
                continue;
            }

            var kind = SeparatorKind(value);
            if (kind == '\0' || group == 0 || (separator != '\0' && (kind != separator || (middleGroup != 0 && group != middleGroup))))
            {
                return -1;
            }

            (firstGroup, middleGroup) = separator == '\0' ? (group, 0) : (firstGroup, group);
            (separator, group) = (kind, 0);
        }

        var isRegular = middleGroup is 0 or 3 ? firstGroup <= 3 : middleGroup == 2 && firstGroup <= 2 && separator == ',';
        return separator == '\0' || (isRegular && group == 3 && plain[0] != '0') ? length : -1;
    }

    private static char SeparatorKind(char value) => value switch
    {
        '.' or ',' or '\u066C' => value,
        ' ' or '\u00A0' or '\u2009' or '\u202F' => ' ',
        '\'' or '’' => '\'',
        _ => '\0',
    };
}
