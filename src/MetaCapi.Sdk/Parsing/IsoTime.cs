using System.Runtime.CompilerServices;

namespace MetaCapi.Parsing;

/// <summary>The fast path for <c>yyyy-MM-dd</c>, perhaps with <c>HH:mm:ss</c>, a fraction, and <c>Z</c> or <c>+hh:mm</c>.</summary>
internal static class IsoTime
{
    // Large enough to fail every range check, and small enough not to overflow one.
    private const int NotDigits = 100_000;

    public static bool TryParse(ReadOnlySpan<char> text, out DateTime clock, out TimeSpan? offset)
    {
        (clock, offset) = (default, null);
        if (text.Length < 10 || text[4] != '-' || text[7] != '-'
            || !WrittenDate.TryCreate((Pair(text[0], text[1]) * 100) + Pair(text[2], text[3]), Pair(text[5], text[6]), Pair(text[8], text[9]), out clock))
        {
            return false;
        }

        if (text.Length < 19 || text[10] is not ('T' or ' ') || text[13] != ':' || text[16] != ':')
        {
            return text.Length == 10;
        }

        (int hour, int minute, int second) = (Pair(text[11], text[12]), Pair(text[14], text[15]), Pair(text[17], text[18]));
        if (hour > 23 || minute > 59 || second > 59)
        {
            return false;
        }

        long ticks = ((hour * 3600) + (minute * 60) + second) * TimeSpan.TicksPerSecond;
        text = text[19..];
        if (text is ['.', >= '0' and <= '9', ..])
        {
            int end = 1;
            for (uint unit = 1_000_000; end < text.Length && char.IsAsciiDigit(text[end]); end++, unit /= 10)
            {
                ticks += (text[end] - '0') * unit;
            }

            text = text[end..];
        }

        clock = new DateTime(clock.Ticks + ticks);
        offset = text switch
        {
            ['Z'] => TimeSpan.Zero,
            ['+' or '-', _, _, ':', _, _] => WrittenClock.Offset(text[0] == '-', Pair(text[1], text[2]), Pair(text[4], text[5])),
            _ => null,
        };
        return offset is not null || text.IsEmpty;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Pair(char tens, char ones) => char.IsAsciiDigit(tens) && char.IsAsciiDigit(ones) ? ((tens - '0') * 10) + ones - '0' : NotDigits;
}
