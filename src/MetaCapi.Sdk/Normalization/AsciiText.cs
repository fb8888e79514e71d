using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MetaCapi.Normalization;

/// <summary>The fast path that most values take: narrow, lowercase and check sixteen characters at a time.</summary>
internal static class AsciiText
{
    /// <summary>A set of ASCII characters.</summary>
    internal interface ISet
    {
        /// <summary>All ones for each lowercased byte that is in the set. Characters above U+00FF arrive as 0xFF.</summary>
        static abstract Vector128<byte> Contains(Vector128<byte> lower);
    }

    /// <summary>
    /// Writes the text in lowercase if it is not empty and all of it is in the set. Short text is covered by
    /// two loads that overlap, so nothing outside it is read, and nothing beyond its length is written.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryLower<TSet>(ReadOnlySpan<char> text, Span<byte> destination)
        where TSet : struct, ISet
    {
        ref var source = ref Unsafe.As<char, ushort>(ref MemoryMarshal.GetReference(text));
        ref var target = ref MemoryMarshal.GetReference(destination[..text.Length]);
        nuint length = (uint)text.Length;
        Vector128<byte> lower;
        if (length >= 8)
        {
            var last = length - 8;
            for (nuint first = 0; ; first = Math.Min(first + 16, last))
            {
                var second = Math.Min(first + 8, last);
                lower = Lower(Vector128.LoadUnsafe(ref source, first), Vector128.LoadUnsafe(ref source, second));
                Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, first), lower.AsUInt64()[0]);
                Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, second), lower.AsUInt64()[1]);
                if (second == last || TSet.Contains(lower) != Vector128<byte>.AllBitsSet)
                {
                    break;
                }
            }
        }
        else if (length >= 4)
        {
            var ends = Vector128.Create(ReadFour(ref source, 0), ReadFour(ref source, length - 4)).AsUInt16();
            lower = Lower(ends, ends);
            Unsafe.WriteUnaligned(ref target, lower.AsUInt32()[0]);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, length - 4), lower.AsUInt32()[1]);
        }
        else if (length != 0)
        {
            var all = Vector128.Create(source).WithElement(1, Unsafe.Add(ref source, length / 2)).WithElement(2, Unsafe.Add(ref source, length - 1));
            lower = Lower(all, all);
            target = lower[0];
            Unsafe.Add(ref target, length / 2) = lower[1];
            Unsafe.Add(ref target, length - 1) = lower[2];
        }
        else
        {
            return false;
        }

        return TSet.Contains(lower) == Vector128<byte>.AllBitsSet;
    }

    /// <summary>Whether the text is not empty and all of it is in the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAll<TSet>(ReadOnlySpan<char> text)
        where TSet : struct, ISet
    {
        var contained = Vector128<byte>.AllBitsSet;
        if (text.Length < AsciiWindow.MinLength)
        {
            foreach (var value in text)
            {
                contained &= TSet.Contains(Lower(Vector128.Create((ushort)value), Vector128.Create((ushort)value)));
            }
        }
        else
        {
            for (var start = 0; start < text.Length; start += AsciiWindow.Size)
            {
                contained &= TSet.Contains(new AsciiWindow(text, start).Bytes);
            }
        }

        return !text.IsEmpty && contained == Vector128<byte>.AllBitsSet;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> InRange(Vector128<byte> bytes, char first, char last) =>
        Vector128.LessThanOrEqual(bytes - Vector128.Create((byte)first), Vector128.Create((byte)(last - first)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> Lower(Vector128<ushort> first, Vector128<ushort> second)
    {
        var bytes = Vector128.NarrowWithSaturation(first, second);
        return bytes | (InRange(bytes, 'A', 'Z') & Vector128.Create((byte)0x20));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ReadFour(ref ushort source, nuint offset) => Unsafe.ReadUnaligned<ulong>(ref Unsafe.As<ushort, byte>(ref Unsafe.Add(ref source, offset)));

    internal readonly struct Letter : ISet
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Contains(Vector128<byte> lower) => InRange(lower, 'a', 'z');
    }

    internal readonly struct Digit : ISet
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Contains(Vector128<byte> lower) => InRange(lower, '0', '9');
    }

    internal readonly struct Visible : ISet
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Contains(Vector128<byte> lower) => InRange(lower, '!', '~');
    }
}
