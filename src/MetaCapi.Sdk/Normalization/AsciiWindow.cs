using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MetaCapi.Normalization;

/// <summary>
/// Sixteen characters of a text as lowercase bytes, for checks on bit masks. It is two runs of eight,
/// which slide back and overlap at the end of the text, so nothing outside the text is read.
/// </summary>
internal readonly struct AsciiWindow
{
    /// <summary>The shortest text that a window can be put on.</summary>
    public const int MinLength = 8;

    /// <summary>The longest text whose positions fit the result of <see cref="Positions(Vector128{byte})"/>.</summary>
    public const int MaxLength = 64;

    public const int Size = 16;

    private readonly int _first;
    private readonly int _second;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public AsciiWindow(ReadOnlySpan<char> text, int start)
    {
        ref var source = ref Unsafe.As<char, ushort>(ref MemoryMarshal.GetReference(text[..MinLength]));
        _first = Math.Min(start, text.Length - MinLength);
        _second = Math.Min(start + MinLength, text.Length - MinLength);
        Bytes = AsciiText.Lower(Vector128.LoadUnsafe(ref source, (uint)_first), Vector128.LoadUnsafe(ref source, (uint)_second));
    }

    public Vector128<byte> Bytes { get; }

    /// <summary>A bit for each position in the text whose byte matched.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Positions(Vector128<byte> matches)
    {
        ulong bits = matches.ExtractMostSignificantBits();
        return ((bits & 0xFF) << _first) | (bits >> 8 << _second);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Positions(char value) => Positions(Is(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<byte> Is(char value) => Vector128.Equals(Bytes, Vector128.Create((byte)value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<byte> IsBetween(char first, char last) => AsciiText.InRange(Bytes, first, last);

    /// <summary>Writes the bytes at the positions that they have in the text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(Span<byte> destination)
    {
        ref var target = ref MemoryMarshal.GetReference(destination[..(_second + MinLength)]);
        Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, (uint)_first), Bytes.AsUInt64()[0]);
        Unsafe.WriteUnaligned(ref Unsafe.Add(ref target, (uint)_second), Bytes.AsUInt64()[1]);
    }
}
