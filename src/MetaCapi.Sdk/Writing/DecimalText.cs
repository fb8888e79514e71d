using System.Globalization;

namespace MetaCapi.CompilerServices;

/// <summary>Writes an amount as a JSON number without trailing zeros.</summary>
internal static class DecimalText
{
    public static int Write(decimal value, Span<byte> destination)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        if (bits[2] != 0)
        {
            CellText.WithoutTrailingZeros(value).TryFormat(destination, out var written, default, CultureInfo.InvariantCulture);
            return written;
        }

        // Real amounts fit 64 bits, where this is several times faster than the framework's general formatter.
        var digits = (uint)bits[0] | ((ulong)(uint)bits[1] << 32);
        var scale = (int)value.Scale;
        for (; scale > 0 && digits % 10 == 0; scale--)
        {
            digits /= 10;
        }

        var sign = bits[3] < 0 && digits != 0 ? 1 : 0;
        var count = 1;
        for (var rest = digits; rest >= 10; rest /= 10)
        {
            count++;
        }

        var length = sign + Math.Max(count, scale + 1) + Math.Sign(scale);
        var point = scale > 0 ? length - 1 - scale : -1;
        destination[0] = (byte)'-';
        for (var i = length - 1; i >= sign; i--)
        {
            if (i == point)
            {
                destination[i] = (byte)'.';
            }
            else
            {
                (digits, var digit) = Math.DivRem(digits, 10);
                destination[i] = (byte)('0' + digit);
            }
        }

        return length;
    }
}
