using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace MetaCapi.CompilerServices;

/// <summary>Writes a JSON number, without trailing zeros.</summary>
internal static class DecimalText
{
    private const int Digits = 8;
    private const ulong Zeros = 0x3030303030303030;

    /// <summary>Writes a decimal cell, and returns the number of bytes. The destination must hold <see cref="CellText.LongestScalar"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteDecimal(in Cell value, Span<byte> destination)
    {
        if (!value.TryGetUnscaled(out var unscaled, out var scale) || unscaled >= 100_000_000 || scale >= Digits)
        {
            return WriteAny(value.Decimal, destination);
        }

        // Everyday amounts have up to eight digits. A loop over them would mispredict their number, so they are cut from one word.
        var digits = Spread((uint)unscaled);
        var wholeDigits = Digits - scale;
        var leadingZeros = Math.Min(BitOperations.TrailingZeroCount(digits) / 8, wholeDigits - 1);
        var fractionDigits = Math.Max(scale - (BitOperations.LeadingZeroCount(digits) / 8), 0);
        var point = wholeDigits - leadingZeros;
        BinaryPrimitives.WriteUInt64LittleEndian(destination, (digits | Zeros) >> (8 * leadingZeros));
        destination[point] = (byte)'.';
        BinaryPrimitives.WriteUInt64LittleEndian(destination[(point + 1)..], (digits | Zeros) >> (8 * wholeDigits));
        return point + fractionDigits + Math.Sign(fractionDigits);
    }

    /// <summary>Writes a whole number, and is quickest for the one digit of most quantities and the ten of every time since 2001.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WriteInteger(long value, Span<byte> destination)
    {
        if (value is >= 0 and <= 9)
        {
            destination[0] = (byte)('0' + value);
            return 1;
        }

        if (value is < 1_000_000_000 or > uint.MaxValue)
        {
            value.TryFormat(destination, out var written, default, CultureInfo.InvariantCulture);
            return written;
        }

        var (firstTwo, lastEight) = Math.DivRem((uint)value, 100_000_000);
        (destination[0], destination[1]) = ((byte)('0' + (firstTwo / 10)), (byte)('0' + (firstTwo % 10)));
        BinaryPrimitives.WriteUInt64LittleEndian(destination[2..], Spread(lastEight) | Zeros);
        return 2 + Digits;
    }

    /// <summary>The eight decimal digits of a number, one to a byte, with the first in the lowest. Each line halves every group at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Spread(uint number)
    {
        var fours = (number / 10_000) | ((ulong)(number % 10_000) << 32);
        var hundreds = ((fours * 10486) >> 20) & 0x0000007F0000007F;
        var twos = hundreds | ((fours - (hundreds * 100)) << 16);
        var tens = ((twos * 103) >> 10) & 0x000F000F000F000F;
        return tens | ((twos - (tens * 10)) << 8);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int WriteAny(decimal value, Span<byte> destination)
    {
        CellText.WithoutTrailingZeros(value).TryFormat(destination, out var written, default, CultureInfo.InvariantCulture);
        return written;
    }
}
