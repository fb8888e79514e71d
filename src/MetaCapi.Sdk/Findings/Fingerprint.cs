using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace MetaCapi;

/// <summary>
/// A 64-bit hash of a value, the same on every run. It is taken for several values of each event, where SHA-256 would cost as much
/// as the whole mapping, and <see cref="HashCode"/> has too few bits for a million ids.
/// </summary>
internal static class Fingerprint
{
    // The fractions of the golden ratio and of the square roots of 3 and 5: odd, with no pattern in their bits.
    private const ulong First = 0x9E3779B97F4A7C15, Second = 0xBB67AE8584CAA73B, Third = 0x3C6EF372FE94F82B;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(ReadOnlySpan<byte> value, ulong seed = 0)
    {
        var state = Mix(seed ^ First, (ulong)value.Length ^ Second);
        var rest = value;
        for (; rest.Length > 16; rest = rest[16..])
        {
            state = Mix(Word(rest) ^ Third, Word(rest[8..]) ^ state);
        }

        // The last words overlap those before them, which the length in the state makes harmless.
        var (low, high) = value.Length >= 8 ? (Word(value[Math.Max(0, value.Length - 16)..]), Word(value[^8..])) : (ShortWord(value), 0);
        return Mix(Mix(low ^ Third, high ^ state), First);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong left, ulong right) => Math.BigMul(left, right, out var low) ^ low;

    private static ulong Word(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt64LittleEndian(bytes);

    private static ulong ShortWord(ReadOnlySpan<byte> bytes)
    {
        var word = 0UL;
        foreach (var value in bytes)
        {
            word = (word << 8) | value;
        }

        return word;
    }
}
