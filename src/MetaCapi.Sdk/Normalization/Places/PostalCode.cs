using System.Runtime.CompilerServices;
using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Postal codes: lowercase ASCII letters and digits, and only the first five digits of a US ZIP code.</summary>
internal static class PostalCode
{
    private const int ZipLength = 5;
    private const int AddOnLength = 4;
    private const int MaxLength = 12;

    public static int Normalize(ReadOnlySpan<char> text, Country country, Span<byte> destination)
    {
        var isZip = text.Length == ZipLength
            || (text.Length == ZipLength + 1 + AddOnLength && text[ZipLength] == '-'
                && country.Code == Country.UnitedStates && Digits.IsAscii(text[^AddOnLength..]));
        return isZip && AsciiText.TryLower<AsciiText.Digit>(text[..ZipLength], destination) && !destination.StartsWith("00000"u8)
            ? ZipLength
            : NormalizeGeneral(text, country, destination);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Country country, Span<byte> destination)
    {
        text = IdText.WithoutZeroFraction(LeadDownload.WithoutPrefix(text, "z"));

        // Only with the exponent's sign, since 1E2 may be the end of a Canadian code.
        if (text.Contains('+') && IdText.IsRounded(text))
        {
            return 0;
        }

        var length = 0;
        var firstGroup = 0;
        var hasLetter = false;
        var hasNonZeroDigit = false;
        foreach (var value in text)
        {
            var narrow = value is >= 'Ａ' and <= 'ｚ' ? (char)(value - 'Ａ' + 'A') : value;
            if (Digits.Value(value) is >= 0 and var digit)
            {
                destination[length++] = (byte)('0' + digit);
                hasNonZeroDigit |= digit != 0;
            }
            else if (char.IsAsciiLetter(narrow))
            {
                destination[length++] = (byte)(narrow | 0x20);
                hasLetter = true;
            }
            else if (firstGroup == 0)
            {
                firstGroup = length;
            }
        }

        // Postal codes have digits, so this also refuses words such as n/a and NULL.
        if (!hasNonZeroDigit || length > MaxLength)
        {
            return 0;
        }

        var isZipPlusFour = firstGroup == ZipLength && length == ZipLength + AddOnLength;
        if (hasLetter || !(UsesZipCodes(country) || (!country.IsKnown && isZipPlusFour)))
        {
            return length;
        }

        if (firstGroup == ZipLength)
        {
            return ToZip(destination, ZipLength);
        }

        // Seven digits are a ZIP+4 only if two zeros are missing, and no ZIP code is below 00500.
        // Others are kept whole, as the country may be only a default: 100-0001 is in Tokyo.
        if (length == ZipLength + AddOnLength - 2 && destination[0] < '5')
        {
            return length;
        }

        // Padding or cutting a code that is grouped in another way, such as 12-34, would make a ZIP code up.
        var isGroupedLikeZip = firstGroup == 0 || firstGroup == length || (length > ZipLength && length - firstGroup == AddOnLength);
        return isGroupedLikeZip || length == ZipLength ? ToZip(destination, length) : 0;
    }

    // Also Puerto Rico, Guam, the Virgin Islands, American Samoa and the Northern Marianas.
    private static bool UsesZipCodes(Country country) =>
        ((char)(country.Code & 0xFF), (char)(country.Code >> 8)) is ('u', 's') or ('p', 'r') or ('g', 'u') or ('v', 'i') or ('a', 's') or ('m', 'p');

    // A spreadsheet drops up to two leading zeros, from five digits or from nine.
    private static int ToZip(Span<byte> digits, int length)
    {
        var missing = (length <= ZipLength ? ZipLength : ZipLength + AddOnLength) - length;
        if (missing is < 0 or > 2)
        {
            return 0;
        }

        digits[..ZipLength].CopyTo(digits[missing..]);
        digits[..missing].Fill((byte)'0');
        return digits.StartsWith("00000"u8) ? 0 : ZipLength;
    }
}
