using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Finds email addresses and phone numbers in text that goes to Meta unhashed.</summary>
internal static class ContactText
{
    private const int FewestPhoneDigits = 7;
    private const int MostPhoneDigits = 15;

    /// <summary>A quick test that rules out nearly all text.</summary>
    public static bool MayHaveContact(ReadOnlySpan<char> text) => text is ['(', ..] || text.IndexOfAny('@', '+') >= 0;

    /// <summary>The same for a URL, where a contact may be escaped, or known by its parameter's name.</summary>
    public static bool UrlMayHaveContact(ReadOnlySpan<char> url) => url.IndexOfAny("@%=+") >= 0;

    /// <summary>Whether the text holds an email address, or a phone number that is written as no other number is.</summary>
    public static bool HasContact(ReadOnlySpan<char> text) => HasEmail(text) || HasInternationalPhone(text) || IsPhoneWithAreaCode(text);

    /// <summary>For a key that is named like a phone number: whether its value could be one.</summary>
    public static bool MayBePhone(ReadOnlySpan<char> text)
    {
        text = UnicodeText.Trim(text).TrimStart('+');
        return CountPhoneDigits(text, out var length) >= FewestPhoneDigits && length == text.Length;
    }

    private static bool HasEmail(ReadOnlySpan<char> text)
    {
        for (var at = 1; at < text.Length; at++)
        {
            if (text[at] == '@' && (char.IsLetterOrDigit(text[at - 1]) || text[at - 1] is '_' or '-') && StartsWithDomain(text[(at + 1)..]))
            {
                return true;
            }
        }

        return false;
    }

    // Neither logo@2x.png nor package@1.2.3 is an address.
    private static bool StartsWithDomain(ReadOnlySpan<char> text)
    {
        var length = 0;
        while (length < text.Length && (char.IsLetterOrDigit(text[length]) || text[length] is '.' or '-'))
        {
            length++;
        }

        var domain = text[..length].TrimEnd('.');
        var dot = domain.LastIndexOf('.');
        return dot > 0 && domain[(dot + 1)..] is [var first, _, ..] ending && char.IsLetter(first)
            && ending is not ("png" or "jpg" or "jpeg" or "gif" or "webp" or "svg" or "avif");
    }

    // A plus inside a word joins words or starts an offset, as in shoes+12345678 or 12:00+01:00.
    private static bool HasInternationalPhone(ReadOnlySpan<char> text)
    {
        for (var plus = 0; plus < text.Length; plus++)
        {
            if (text[plus..] is ['+', >= '1' and <= '9', ..] && (plus == 0 || !char.IsLetterOrDigit(text[plus - 1]))
                && CountPhoneDigits(text[(plus + 1)..], out var length) is > FewestPhoneDigits + 1 and <= MostPhoneDigits
                && !IsDecimal(text.Slice(plus + 1, length)))
            {
                return true;
            }
        }

        return false;
    }

    // A signed amount or coordinate has one point; a phone number that is written with points has several.
    private static bool IsDecimal(ReadOnlySpan<char> number) => number.IndexOf('.') is >= 0 and var point && point == number.LastIndexOf('.');

    private static bool IsPhoneWithAreaCode(ReadOnlySpan<char> text) => text is ['(', >= '0' and <= '9', .., >= '0' and <= '9'] && MayBePhone(text);

    private static int CountPhoneDigits(ReadOnlySpan<char> text, out int length)
    {
        var digits = 0;
        for (length = 0; length < text.Length && text[length] is (>= '0' and <= '9') or ' ' or '-' or '.' or '(' or ')'; length++)
        {
            digits += char.IsAsciiDigit(text[length]) ? 1 : 0;
        }

        length = text[..length].TrimEnd('.').Length;
        return digits;
    }
}
