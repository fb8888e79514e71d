using System.Runtime.CompilerServices;
using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Phone numbers as E.164 without the plus. This class finds the digits in the text, and <see cref="E164"/> reads them.</summary>
internal static class PhoneNumber
{
    private const ulong Separators = (1UL << ' ') | (1UL << '-') | (1UL << '(') | (1UL << ')') | (1UL << '.');

    public static int Normalize(ReadOnlySpan<char> text, Country country, Span<byte> destination) => Normalize(text, country, destination, out _);

    /// <summary>
    /// Sets <paramref name="lacksCallingCode"/> if the result is a national number that got no calling code,
    /// for want of a country. Meta is unlikely to match it.
    /// </summary>
    public static int Normalize(ReadOnlySpan<char> text, Country country, Span<byte> destination, out bool lacksCallingCode)
    {
        if (text is [.., '.', '0'])
        {
            return NormalizeGeneral(text, country, destination, out lacksCallingCode);
        }

        var hasPlus = text is ['+', ..];
        var count = 0;
        foreach (var value in hasPlus ? text[1..] : text)
        {
            if (char.IsAsciiDigit(value))
            {
                destination[count++] = (byte)value;
            }
            else if (value >= 64 || (Separators & (1UL << value)) == 0)
            {
                return NormalizeGeneral(text, country, destination, out lacksCallingCode);
            }
        }

        lacksCallingCode = false;
        return E164.ResolvePlain(destination, count, hasPlus, country) is > 0 and var length
            ? length
            : E164.Resolve(new DialledNumber(destination[..count], hasPlus, FirstGroupLength(text)), country, destination, out lacksCallingCode);
    }

    /// <summary>Whether a spreadsheet has turned the number into something like <c>1.65056E+10</c>, which loses digits for good.</summary>
    public static bool IsScientificNotation(ReadOnlySpan<char> text) => IdText.IsRounded(LeadDownload.WithoutPrefix(text, "p").TrimStart('+'));

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Country country, Span<byte> destination, out bool lacksCallingCode)
    {
        lacksCallingCode = false;
        text = WithoutZeroFraction(UnicodeText.Trim(text));
        if (IsScientificNotation(text) || text.Contains('@'))
        {
            return 0;
        }

        var hasPlus = false;
        var count = 0;
        for (var i = 0; i < text.Length; i++)
        {
            var value = text[i];
            if (Digits.Value(value) is >= 0 and var digit)
            {
                destination[count++] = (byte)('0' + digit);
            }
            else if (count == 0)
            {
                // A label may come first, as in tel:+1 or Mobile 07700.
                hasPlus |= value is '+' or '＋';
            }
            else if (value is ',' or ';' or '#' or '|' or '+' || (value == '~' && count > 2) || (char.IsLetter(value) && value != 'ー'))
            {
                // An early tilde is a wait for the dial tone (8~10), and ー is typed for a dash in Japan.
                if (!EndsNumber(text[(i - 1)..]))
                {
                    return 0;
                }

                break;
            }
            else if (value == '*')
            {
                return 0;
            }
        }

        return E164.Resolve(new DialledNumber(destination[..count], hasPlus, FirstGroupLength(text)), country, destination, out lacksCallingCode);
    }

    // A label or a plus may have been put before a number that came from a floating-point column.
    private static ReadOnlySpan<char> WithoutZeroFraction(ReadOnlySpan<char> text)
    {
        var labelLength = 0;
        while (labelLength < text.Length && !char.IsAsciiDigit(text[labelLength]))
        {
            labelLength++;
        }

        return text[..(labelLength + IdText.WithoutZeroFraction(text[labelLength..]).Length)];
    }

    private static int FirstGroupLength(ReadOnlySpan<char> text)
    {
        var length = 0;
        foreach (var value in text)
        {
            if (Digits.Value(value) >= 0)
            {
                length++;
            }
            else if (length > 0)
            {
                break;
            }
        }

        return length;
    }

    // After the number may come an extension, a note or another number. Letters that are part of it
    // (1-800-FLOWERS, 555-XXXX, a hex id) make it unusable. The text starts one character before the letter.
    private static bool EndsNumber(ReadOnlySpan<char> text)
    {
        if (!char.IsAsciiLetter(text[1]))
        {
            return true;
        }

        var end = 1;
        while (end < text.Length && char.IsAsciiLetter(text[end]))
        {
            end++;
        }

        var word = text[1..end];
        return word is ['x' or 'X'] or ['e' or 'E', 'x' or 'X', 't' or 'T', ..]
            || (word is not ['x' or 'X', 'x' or 'X', ..] && (text[0] is '(' or '[' || char.IsWhiteSpace(text[0])));
    }
}
