using System.Collections;
using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Normalization;

namespace MetaCapi.Values;

/// <summary>Three letters, in capitals. The default is no code.</summary>
internal readonly record struct CurrencyCode(char First, char Second, char Third)
{
    public const int Length = 3;

    private const int Letters = 26;

    private static readonly BitArray Listed = ListCodes();

    public bool IsKnown => First != '\0';

    /// <summary>Whether ISO 4217 has the code.</summary>
    public bool IsListed => IsKnown && Listed[Index];

    private int Index => ((((First - 'A') * Letters) + Second - 'A') * Letters) + Third - 'A';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static CurrencyCode Parse(ReadOnlySpan<char> text) =>
        UnicodeText.Trim(text) is [var first, var second, var third] && char.IsAsciiLetter(first) && char.IsAsciiLetter(second) && char.IsAsciiLetter(third)
            ? new((char)(first & ~0x20), (char)(second & ~0x20), (char)(third & ~0x20))
            : default;

    private static BitArray ListCodes()
    {
        var listed = new BitArray(Letters * Letters * Letters);
        foreach (var code in Currencies.Codes)
        {
            listed[Parse(code).Index] = true;
        }

        return listed;
    }
}
