using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace MetaCapi.Normalization;

/// <summary>Trimming and Unicode's full default case mappings, the same on every host and in every culture.</summary>
internal static partial class UnicodeText
{
    private const int CapitalIWithDot = 0x130;
    private const int CapitalSigma = 0x3A3;

    /// <summary>The room that <see cref="Lower"/> and <see cref="Upper"/> need.</summary>
    public static int MaxLength(int length) => (length * 4) + 16;

    /// <summary>Writes the text in NFC, then lowercased, and returns its length.</summary>
    public static int Lower(ReadOnlySpan<char> text, Span<char> destination) =>
        Ascii.ToLower(text, destination, out var length) == OperationStatus.Done ? length : ChangeCase(text, destination, upper: false);

    /// <summary>Writes the text in NFC, then uppercased, and returns its length.</summary>
    public static int Upper(ReadOnlySpan<char> text, Span<char> destination) =>
        Ascii.ToUpper(text, destination, out var length) == OperationStatus.Done ? length : ChangeCase(text, destination, upper: true);

    private static int ChangeCase(ReadOnlySpan<char> text, Span<char> destination, bool upper) =>
        !Nfc.IsSurelyNormalized(text) ? ComposeAndChangeCase(text, destination, upper)
        : upper ? MapToUpper(text, destination)
        : MapToLower(text, destination);

    [SkipLocalsInit]
    private static int ComposeAndChangeCase(ReadOnlySpan<char> text, Span<char> destination, bool upper)
    {
        using var scratch = new Scratch<char>(stackalloc char[256], text.Length * Nfc.MaxGrowth);
        ReadOnlySpan<char> composed = scratch.Span[..Nfc.Normalize(text, scratch.Span)];
        return upper ? MapToUpper(composed, destination) : MapToLower(composed, destination);
    }

    private static int MapToLower(ReadOnlySpan<char> text, Span<char> destination)
    {
        var length = 0;
        for (var position = 0; position < text.Length;)
        {
            var codePoint = Characters.Read(text, ref position);
            Characters.Write(codePoint == CapitalSigma && EndsWord(text, position - 1) ? 'ς' : Characters.Lower(codePoint), destination, ref length);
            if (codePoint == CapitalIWithDot)
            {
                destination[length++] = '\u0307';
            }
        }

        return length;
    }

    private static int MapToUpper(ReadOnlySpan<char> text, Span<char> destination)
    {
        var length = 0;
        for (var position = 0; position < text.Length;)
        {
            var codePoint = Characters.Read(text, ref position);
            var index = SortedTable.IndexOf(UnicodeTable.HasUpper, codePoint);
            if (index < 0)
            {
                Characters.Write(codePoint, destination, ref length);
                continue;
            }

            foreach (var upper in UnicodeTable.Uppers.Slice(index * 3, 3))
            {
                if (upper != 0)
                {
                    Characters.Write(upper, destination, ref length);
                }
            }
        }

        return length;
    }

    // Unicode's Final_Sigma: a cased letter comes before and none after, looking past case-ignorable characters.
    private static bool EndsWord(ReadOnlySpan<char> text, int sigma)
    {
        var before = CharacterTraits.CaseIgnorable;
        for (var position = sigma; position > 0 && (before & CharacterTraits.CaseIgnorable) != 0;)
        {
            before = Characters.Traits(Characters.ReadBackwards(text, ref position));
        }

        var after = CharacterTraits.CaseIgnorable;
        for (var position = sigma + 1; position < text.Length && (after & CharacterTraits.CaseIgnorable) != 0;)
        {
            after = Characters.Traits(Characters.Read(text, ref position));
        }

        return IsCasedLetter(before) && !IsCasedLetter(after);

        static bool IsCasedLetter(CharacterTraits traits) => (traits & (CharacterTraits.Cased | CharacterTraits.CaseIgnorable)) == CharacterTraits.Cased;
    }
}
