using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace MetaCapi.CompilerServices;

/// <summary>Writes text as the inside of a JSON string.</summary>
internal static class JsonText
{
    /// <summary>The most bytes that one character takes: <c>\u0000</c>.</summary>
    public const int MostBytesPerChar = 6;

    /// <summary>Returns the number of bytes written. <paramref name="destination"/> must fit the worst case.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Write(ReadOnlySpan<char> text, Span<byte> destination) =>
        TryCopyPlainAscii(text, destination[..text.Length], stopAtMarks: false) ? text.Length : Escape(text, destination);

    /// <summary>
    /// Copies text that needs no escape and has none of <c>@ + % =</c>, which may mark a contact in it.
    /// Looking for them while copying saves nearly all text a second pass.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryCopyUnmarked(ReadOnlySpan<char> text, Span<byte> destination) => TryCopyPlainAscii(text, destination[..text.Length], stopAtMarks: true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryCopyPlainAscii(ReadOnlySpan<char> text, Span<byte> destination, bool stopAtMarks)
    {
        if (text.Length < 4 || !Vector128.IsHardwareAccelerated)
        {
            for (var i = 0; i < text.Length; i++)
            {
                if (!IsPlain(text[i]) || (stopAtMarks && text[i] is '@' or '+' or '%' or '='))
                {
                    return false;
                }

                destination[i] = (byte)text[i];
            }

            return true;
        }

        // The last chunk overlaps the one before it, so nothing is read or written out of bounds.
        ref var source = ref Unsafe.As<char, ushort>(ref MemoryMarshal.GetReference(text));
        ref var target = ref MemoryMarshal.GetReference(destination);
        var length = (nuint)text.Length;
        var special = Vector128<byte>.Zero;
        if (length < 8)
        {
            var ends = Vector128.Create(FourAt(ref source, 0), FourAt(ref source, length - 4)).AsUInt16();
            var quarters = Narrow(ends, ends, stopAtMarks, ref special).AsUInt32();
            Unsafe.WriteUnaligned(ref target, quarters[0]);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, length - 4), quarters[1]);
        }
        else if (length < 16)
        {
            var halves = Narrow(Vector128.LoadUnsafe(ref source), Vector128.LoadUnsafe(ref source, length - 8), stopAtMarks, ref special).AsUInt64();
            Unsafe.WriteUnaligned(ref target, halves[0]);
            Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, length - 8), halves[1]);
        }
        else
        {
            for (nuint i = 0; i < length - 16; i += 16)
            {
                Narrow(Vector128.LoadUnsafe(ref source, i), Vector128.LoadUnsafe(ref source, i + 8), stopAtMarks, ref special).StoreUnsafe(ref target, i);
            }

            Narrow(Vector128.LoadUnsafe(ref source, length - 16), Vector128.LoadUnsafe(ref source, length - 8), stopAtMarks, ref special)
                .StoreUnsafe(ref target, length - 16);
        }

        return special == Vector128<byte>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong FourAt(ref ushort source, nuint index) => Unsafe.ReadUnaligned<ulong>(ref Unsafe.As<ushort, byte>(ref Unsafe.Add(ref source, index)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Narrow(Vector128<ushort> first, Vector128<ushort> second, bool stopAtMarks, ref Vector128<byte> special)
    {
        var bytes = Vector128.NarrowWithSaturation(first, second);

        // Adding 1 makes DEL and everything above it negative, or zero.
        special |= Vector128.LessThan((bytes + Vector128<byte>.One).AsSByte(), Vector128.Create((sbyte)(' ' + 1))).AsByte()
            | Vector128.Equals(bytes, Vector128.Create((byte)'"'))
            | Vector128.Equals(bytes, Vector128.Create((byte)'\\'));
        if (stopAtMarks)
        {
            special |= Vector128.Equals(bytes, Vector128.Create((byte)'@')) | Vector128.Equals(bytes, Vector128.Create((byte)'+'))
                | Vector128.Equals(bytes, Vector128.Create((byte)'%')) | Vector128.Equals(bytes, Vector128.Create((byte)'='));
        }

        return bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPlain(char c) => c is >= ' ' and <= '~' and not ('"' or '\\');

    // Also escapes what JSON allows but a terminal or a line reader would act on. A lone surrogate becomes U+FFFD.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Escape(ReadOnlySpan<char> text, Span<byte> destination)
    {
        var written = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            if (rune.Value is '"' or '\\')
            {
                destination[written++] = (byte)'\\';
                destination[written++] = (byte)rune.Value;
            }
            else if (Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029)
            {
                "\\u"u8.CopyTo(destination[written..]);
                rune.Value.TryFormat(destination[(written + 2)..], out _, "x4", null);
                written += MostBytesPerChar;
            }
            else
            {
                written += rune.EncodeToUtf8(destination[written..]);
            }
        }

        return written;
    }
}
