using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

// What counts as blank. The generator compiles this part too, to read literals as columns are read.
internal static partial class UnicodeText
{
    /// <summary>Drops white space from both ends, and the invisible characters that come with pasted text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text) =>
        !text.IsEmpty && text[0] is > ' ' and <= '~' && text[^1] is > ' ' and <= '~' ? text : TrimEnds(text);

    /// <summary>White space, the byte-order mark, the zero-width space, the word joiner and marks of writing direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsBlank(char value) => value == ' ' || (value is < ' ' or > '~' && MayBeRareBlank(value) && IsRareBlank(value));

    // Saves letters of other scripts a look-up in Unicode's tables.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayBeRareBlank(char value) => value is <= '\u00A0' or '\u1680' or (>= '\u2000' and <= '\u2069') or '\u3000' or '\uFEFF';

    private static bool IsRareBlank(char value) =>
        char.IsWhiteSpace(value) || value is '\uFEFF' or '\u200B' or '\u200E' or '\u200F' or '\u2060' or (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private static ReadOnlySpan<char> TrimEnds(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && IsBlank(text[0]))
        {
            text = text[1..];
        }

        while (!text.IsEmpty && IsBlank(text[^1]))
        {
            text = text[..^1];
        }

        return text;
    }
}
