using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace MetaCapi.Normalization;

/// <summary>Unicode Normalization Form C (UAX #15). <see cref="string.Normalize()"/> needs ICU, which many hosts lack.</summary>
internal static class Nfc
{
    /// <summary>The most UTF-16 units that one unit becomes.</summary>
    public const int MaxGrowth = 3;

    private const int MaxDecomposition = 4;
    private const int FirstCombiningMark = 0x300;
    private const int CodePointBits = 21;
    private const int ClassShift = 53;

    private const int SyllableBase = 0xAC00;
    private const int LeadBase = 0x1100;
    private const int VowelBase = 0x1161;
    private const int TrailBase = 0x11A7;
    private const int LeadCount = 19;
    private const int VowelCount = 21;
    private const int TrailCount = 28;

    /// <summary>The quick check: true means that the text is in NFC, and false that it may not be.</summary>
    public static bool IsSurelyNormalized(ReadOnlySpan<char> text)
    {
        var previousClass = 0;
        for (var position = 0; position < text.Length;)
        {
            var codePoint = Characters.Read(text, ref position);
            if (codePoint < FirstCombiningMark)
            {
                previousClass = 0;
                continue;
            }

            var combiningClass = Characters.CombiningClass(codePoint);
            if ((Characters.Traits(codePoint) & CharacterTraits.MayChangeInNfc) != 0 || (combiningClass != 0 && combiningClass < previousClass))
            {
                return false;
            }

            previousClass = combiningClass;
        }

        return true;
    }

    /// <summary>
    /// Writes the text in NFC as UTF-8, or returns 0 if it has a lone surrogate. Text that was in NFC may have left it since:
    /// a small letter can compose with a mark where its capital cannot, and dropping a character can bring two others together.
    /// </summary>
    [SkipLocalsInit]
    public static int WriteUtf8(ReadOnlySpan<char> text, Span<byte> destination)
    {
        if (IsSurelyNormalized(text))
        {
            return Encode(text, destination);
        }

        using var scratch = new Scratch<char>(stackalloc char[256], text.Length * MaxGrowth);
        return Encode(scratch.Span[..Normalize(text, scratch.Span)], destination);

        static int Encode(ReadOnlySpan<char> text, Span<byte> destination) =>
            Utf8.FromUtf16(text, destination, out _, out var length, replaceInvalidSequences: false) == OperationStatus.Done ? length : 0;
    }

    [SkipLocalsInit]
    public static int Normalize(ReadOnlySpan<char> text, Span<char> destination)
    {
        // An item is a combining class, a position and a code point, so that a plain sort of items is a stable sort by class.
        using var scratch = new Scratch<long>(stackalloc long[256], text.Length * MaxDecomposition);
        var count = 0;
        for (var position = 0; position < text.Length;)
        {
            Decompose(Characters.Read(text, ref position), scratch.Span, ref count);
        }

        var items = scratch.Span[..count];
        SortMarks(items);
        var length = 0;
        foreach (var item in items[..Compose(items)])
        {
            Characters.Write(CodePointOf(item), destination, ref length);
        }

        return length;
    }

    private static int CodePointOf(long item) => (int)item & ((1 << CodePointBits) - 1);

    private static int ClassOf(long item) => (int)(item >> ClassShift);

    // Hangul syllables stay whole, since they would only be put together again.
    private static void Decompose(int codePoint, Span<long> items, ref int count)
    {
        if ((Characters.Traits(codePoint) & CharacterTraits.Decomposes) == 0)
        {
            items[count] = ((long)Characters.CombiningClass(codePoint) << ClassShift) | ((long)count << CodePointBits) | (uint)codePoint;
            count++;
            return;
        }

        var parts = UnicodeTable.Decompositions.Slice(SortedTable.IndexOf(UnicodeTable.Decomposable, codePoint) * 2, 2);
        Decompose(parts[0], items, ref count);
        if (parts[1] != 0)
        {
            Decompose(parts[1], items, ref count);
        }
    }

    private static void SortMarks(Span<long> items)
    {
        for (var end = 0; end < items.Length; end++)
        {
            var start = end;
            while (end < items.Length && ClassOf(items[end]) != 0)
            {
                end++;
            }

            items[start..end].Sort();
        }
    }

    private static int Compose(Span<long> items)
    {
        var count = 0;
        var starter = -1;
        foreach (var item in items)
        {
            var reachesStarter = starter >= 0 && (starter == count - 1 || ClassOf(items[count - 1]) < ClassOf(item));
            if (reachesStarter && Composite(CodePointOf(items[starter]), CodePointOf(item)) is > 0 and var composite)
            {
                items[starter] = composite;
                continue;
            }

            starter = ClassOf(item) == 0 ? count : starter;
            items[count++] = item;
        }

        return count;
    }

    private static int Composite(int first, int second)
    {
        if ((Characters.Traits(second) & CharacterTraits.MayChangeInNfc) == 0)
        {
            return 0;
        }

        if ((uint)(first - LeadBase) < LeadCount && (uint)(second - VowelBase) < VowelCount)
        {
            return SyllableBase + ((((first - LeadBase) * VowelCount) + second - VowelBase) * TrailCount);
        }

        if ((uint)(first - SyllableBase) < LeadCount * VowelCount * TrailCount && second is > TrailBase and < TrailBase + TrailCount)
        {
            return (first - SyllableBase) % TrailCount == 0 ? first + second - TrailBase : 0;
        }

        var index = SortedTable.IndexOf(UnicodeTable.Pairs, ((long)first << CodePointBits) + second);
        return index < 0 ? 0 : UnicodeTable.Composites[index];
    }
}
