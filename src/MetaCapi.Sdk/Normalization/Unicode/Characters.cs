using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Code points and their properties. A lone surrogate passes for a code point without any.</summary>
internal static class Characters
{
    public static CharacterTraits Traits(int codePoint) => (CharacterTraits)UnicodeTable.Traits[ClassOf(codePoint)];

    public static int CombiningClass(int codePoint) => UnicodeTable.CombiningClasses[ClassOf(codePoint)];

    /// <summary>The simple lowercase mapping, which looks at no neighbours.</summary>
    public static int Lower(int codePoint) => codePoint + UnicodeTable.LowerOffsets[ClassOf(codePoint)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Read(ReadOnlySpan<char> text, ref int position)
    {
        var first = text[position++];
        return char.IsHighSurrogate(first) && position < text.Length && char.IsLowSurrogate(text[position])
            ? char.ConvertToUtf32(first, text[position++])
            : first;
    }

    public static int ReadBackwards(ReadOnlySpan<char> text, ref int position)
    {
        var last = text[--position];
        return char.IsLowSurrogate(last) && position > 0 && char.IsHighSurrogate(text[position - 1])
            ? char.ConvertToUtf32(text[--position], last)
            : last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(int codePoint, Span<char> destination, ref int length)
    {
        if (codePoint > char.MaxValue)
        {
            destination[length++] = (char)(0xD7C0 + (codePoint >> 10));
            codePoint = 0xDC00 + (codePoint & 0x3FF);
        }

        destination[length++] = (char)codePoint;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ClassOf(int codePoint) =>
        (uint)(codePoint >> 7) < (uint)UnicodeTable.Blocks.Length ? UnicodeTable.Classes[(UnicodeTable.Blocks[codePoint >> 7] << 7) | (codePoint & 127)] : 0;
}
