using System.Globalization;
using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

internal static class Digits
{
    /// <summary>The value of a decimal digit of any script, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Value(char value) =>
        char.IsAsciiDigit(value) ? value - '0' : char.IsAscii(value) ? -1 : CharUnicodeInfo.GetDecimalDigitValue(value);

    /// <summary>Whether the text has nothing but the digits 0 to 9.</summary>
    public static bool IsAscii(ReadOnlySpan<char> text)
    {
        foreach (var value in text)
        {
            if (!char.IsAsciiDigit(value))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Writes a number from 0 to 99 as two digits.</summary>
    public static void WritePair(int value, Span<byte> destination)
    {
        var (tens, ones) = ((uint)value / 10, (uint)value % 10);
        destination[1] = (byte)('0' + ones);
        destination[0] = (byte)('0' + tens);
    }
}
