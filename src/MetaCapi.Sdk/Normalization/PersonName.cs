using System.Text;

namespace MetaCapi.Normalization;

/// <summary>First and last names: lowercase, with accents, without spaces or punctuation.</summary>
internal static class PersonName
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination) =>
        Letters.WriteUnlessPlaceholder(UnicodeText.Trim(text), keepDigits: true, mayBeName: true, destination);

    /// <summary>The first code points of the normalized name, if a letter is among them.</summary>
    public static int Prefix(ReadOnlySpan<char> text, int letters, Span<byte> destination)
    {
        ReadOnlySpan<byte> name = destination[..Normalize(text, destination)];
        var length = 0;
        var hasLetter = false;
        for (; letters > 0 && length < name.Length; letters--)
        {
            Rune.DecodeFromUtf8(name[length..], out var rune, out var size);
            hasLetter |= !Rune.IsDigit(rune);
            length += size;
        }

        return hasLetter ? length : 0;
    }
}
