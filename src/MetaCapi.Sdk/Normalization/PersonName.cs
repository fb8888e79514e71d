namespace MetaCapi.Normalization;

/// <summary>First and last names: lowercase, with accents, without spaces or punctuation.</summary>
internal static class PersonName
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        return Placeholder.Matches(text, mayBeName: true) ? 0 : Letters.Write(text, keepDigits: true, destination);
    }

    /// <summary>The first code points of the normalized name.</summary>
    public static int Prefix(ReadOnlySpan<char> text, int letters, Span<byte> destination)
    {
        var length = Normalize(text, destination);
        for (var i = 0; i < length; i++)
        {
            var startsCodePoint = (destination[i] & 0xC0) != 0x80;
            if (startsCodePoint && letters-- <= 0)
            {
                return i;
            }
        }

        return length;
    }
}
