using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MetaCapi.Parsing;

/// <summary>The fast path for <c>yyyy-MM-dd</c>, perhaps with <c>HH:mm:ss</c>, a fraction, and <c>Z</c> or <c>+hh:mm</c>.</summary>
internal static class IsoTime
{
    private const int DateLength = 10;
    private const int DateTimeLength = 19;

    public static bool TryParse(ReadOnlySpan<char> text, out DateTime clock, out TimeSpan? offset)
    {
        offset = null;
        if (text.Length < DateLength || !Fits(text, "0000-00-", "9999-19-") || !Fits(text[2..], "00-00-00", "99-19-39")
            || !WrittenDate.TryCreate((Pair(text[0], text[1]) * 100) + Pair(text[2], text[3]), Pair(text[5], text[6]), Pair(text[8], text[9]), out var date))
        {
            clock = default;
            return false;
        }

        if (text.Length < DateTimeLength || text[DateLength] is not ('T' or ' ') || !Fits(text[11..], "00:00:00", "29:59:59") || Pair(text[11], text[12]) > 23)
        {
            clock = date;
            return text.Length == DateLength;
        }

        var seconds = (Pair(text[11], text[12]) * 3600) + (Pair(text[14], text[15]) * 60) + Pair(text[17], text[18]);
        clock = new DateTime(date.Ticks + (seconds * TimeSpan.TicksPerSecond));
        if (text[DateTimeLength..] is ['Z'])
        {
            offset = TimeSpan.Zero;
            return true;
        }

        return text.Length == DateTimeLength || TryParseRest(text[DateTimeLength..], ref clock, out offset);
    }

    private static bool TryParseRest(ReadOnlySpan<char> text, ref DateTime clock, out TimeSpan? offset)
    {
        if (text is ['.', >= '0' and <= '9', ..])
        {
            long ticks = 0;
            var end = 1;
            for (uint unit = 1_000_000; end < text.Length && char.IsAsciiDigit(text[end]); end++, unit /= 10)
            {
                ticks += (text[end] - '0') * unit;
            }

            clock = clock.AddTicks(ticks);
            text = text[end..];
        }

        offset = text switch
        {
            ['Z'] => TimeSpan.Zero,
            ['+' or '-', '0' or '1', >= '0' and <= '9', ':', >= '0' and <= '5', >= '0' and <= '9'] =>
                WrittenClock.Offset(text[0] == '-', Pair(text[1], text[2]), Pair(text[4], text[5])),
            _ => null,
        };
        return offset is not null || text.IsEmpty;
    }

    // Whether each of the first eight characters lies between its counterparts in the two bounds.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Fits(ReadOnlySpan<char> text, string lowest, string highest) =>
        Vector128.LessThanOrEqualAll(Load(text) - Load(lowest), Load(highest) - Load(lowest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ushort> Load(ReadOnlySpan<char> text) => Vector128.Create(MemoryMarshal.Cast<char, ushort>(text));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Pair(char tens, char ones) => ((tens - '0') * 10) + ones - '0';
}
