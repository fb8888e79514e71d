using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Text that stands for "no value". Hashed, it would tell Meta that unrelated customers share a name or an id.</summary>
internal static class Placeholder
{
    private const int MaxLength = 20;

    /// <summary>Whether trimmed text is a placeholder. With <paramref name="mayBeName"/>, the names Na, Nan, Nil and Null are not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Matches(ReadOnlySpan<char> text, bool mayBeName = false) =>
        text is ['n' or 'N' or 'u' or 'U' or '#' or '(' or '<' or '[' or '\\', ..] && !StartsAsOtherWord(text) && Spells(text, mayBeName);

    // Saves the call for common values such as US, NY and Nguyen.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsAsOtherWord(ReadOnlySpan<char> text) =>
        text is ['n' or 'N' or 'u' or 'U', var second, ..] && (second | 0x20) is >= 'b' and <= 'z' and not ('i' or 'n' or 'o' or 'u');

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Spells(ReadOnlySpan<char> text, bool mayBeName)
    {
        if (text.Length > MaxLength)
        {
            return false;
        }

        Span<char> letters = stackalloc char[MaxLength];
        var length = 0;
        foreach (var value in text)
        {
            if (char.IsAsciiLetter(value))
            {
                letters[length++] = (char)(value | 0x20);
            }
            else if (!char.IsAscii(value) || char.IsAsciiDigit(value))
            {
                return false;
            }
        }

        return letters[..length] switch
        {
            "na" or "nan" or "nil" => !mayBeName || length != text.Length || text is "NaN",
            "null" => !mayBeName || text is not "Null",
            "n" => text is @"\N",
            "nat" => text is "NaT",
            "" => text is ['#', '#', '#', ..],

            // A spreadsheet's errors, in English, German, French, Spanish and Portuguese.
            "value" or "ref" or "name" or "num" or "nv" or "wert" or "bezug" or "valeur" or "nom" or "nd" or "valor" => text[0] == '#',
            "blank" or "empty" or "objectobject" => text[0] is '(' or '<' or '[',
            "none" or "undefined" or "unknown" or "unspecified" => true,
            "notset" or "notgiven" or "notknown" or "notprovided" or "notavailable" or "notapplicable" or "notspecified" => true,
            _ => false,
        };
    }
}
