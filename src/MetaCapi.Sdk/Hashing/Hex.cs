using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MetaCapi.Hashing;

/// <summary>Lowercase hex for a digest, 16 bytes at a time where the framework takes 4.</summary>
internal static class Hex
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(ReadOnlySpan<byte> digest, Span<byte> hex)
    {
        Write(Vector128.Create(digest), hex);
        Write(Vector128.Create(digest[16..]), hex[32..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(Vector128<byte> bytes, Span<byte> hex)
    {
        Digits(Vector128.WidenLower(bytes)).CopyTo(hex);
        Digits(Vector128.WidenUpper(bytes)).CopyTo(hex[16..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Digits(Vector128<ushort> bytes)
    {
        var nibbles = ((bytes >>> 4) | (bytes << 8)).AsByte() & Vector128.Create((byte)0x0f);
        return Vector128.ShuffleNative(Vector128.Create("0123456789abcdef"u8), nibbles);
    }
}
