namespace MetaCapi.Parsing;

/// <summary>Reads the time of day and the offset that follow a date.</summary>
internal static class WrittenClock
{
    private const int MaxOffsetMinutes = 14 * 60;

    /// <summary>Reads a 12-hour or 24-hour clock. After a compact date, the colons may be left out too.</summary>
    public static bool TryRead(ref TextCursor cursor, bool mayBeCompact, out TimeSpan time)
    {
        time = default;
        var minute = 0;
        var second = 0;
        long fraction = 0;
        if (cursor.TakeNumber(out var hour, 2) == 0)
        {
            return false;
        }

        var separator = cursor.Next is ':' or '.' ? cursor.Next : '\0';
        var isCompact = separator == '\0' && mayBeCompact;
        var hasMinutes = isCompact || (separator != '\0' && cursor.Take(separator));
        if (hasMinutes && cursor.TakeNumber(out minute, 2) != 2)
        {
            return false;
        }

        var hasSeconds = isCompact ? char.IsDigit(cursor.Next) : hasMinutes && cursor.Take(separator);
        if (hasSeconds && (cursor.TakeNumber(out second, 2) != 2 || !TryReadFraction(ref cursor, out fraction)))
        {
            return false;
        }

        cursor.TakeSpaces();
        var isMorning = cursor.Take("am") || cursor.Take("a.m.");
        if (isMorning || cursor.Take("pm") || cursor.Take("p.m."))
        {
            if (hour > 12 || (hour == 0 && !isMorning))
            {
                return false;
            }

            hour = (hour % 12) + (isMorning ? 0 : 12);
        }
        else if (!hasMinutes)
        {
            return false;
        }

        // ISO 8601 allows 24:00 for the end of a day.
        time = new TimeSpan(hour, minute, second) + new TimeSpan(fraction);
        return minute < 60 && second < 60 && time.Ticks <= TimeSpan.TicksPerDay;
    }

    /// <summary>Reads the rest of the text. Abbreviations such as CST or IST name several zones, so they are refused.</summary>
    public static bool TryReadZone(ref TextCursor cursor, out TimeSpan? offset)
    {
        cursor.TakeSpaces();
        offset = cursor.Take("UTC") || cursor.Take("GMT") || cursor.Take("UT") || cursor.Take("Z") ? TimeSpan.Zero : null;
        cursor.TakeSpaces();
        var isNegative = cursor.Take('-') || cursor.Take('\u2212');
        if (!isNegative && !cursor.Take('+'))
        {
            return cursor.AtEnd;
        }

        var minutes = 0;
        var hourDigits = cursor.TakeNumber(out var hours, 2);
        if (hourDigits == 0 || ((cursor.Take(':') || char.IsDigit(cursor.Next)) && cursor.TakeNumber(out minutes, 2) != 2))
        {
            return false;
        }

        // The zone's name may follow and adds nothing: Go writes "+0100 CET", JavaScript "+0100 (Central…)" and Java "+01:00[Europe/Berlin]".
        offset = Offset(isNegative, hours, minutes);
        if (cursor.TakeSpaces() && cursor.TakeWord() is ['a' or 'A' or 'p' or 'P', 'm' or 'M'])
        {
            return false;
        }

        return offset is not null && (cursor.AtEnd || cursor.Next is '(' or '[');
    }

    /// <summary>Null when no place on earth has such an offset.</summary>
    public static TimeSpan? Offset(bool isNegative, int hours, int minutes) =>
        minutes < 60 && (hours * 60) + minutes is <= MaxOffsetMinutes and var total ? new TimeSpan((isNegative ? -total : total) * TimeSpan.TicksPerMinute) : null;

    private static bool TryReadFraction(ref TextCursor cursor, out long ticks)
    {
        ticks = 0;
        if (!cursor.Take('.') && !cursor.Take(','))
        {
            return true;
        }

        var count = 0;
        for (var unit = 1_000_000; cursor.TakeNumber(out var digit, 1) == 1; unit /= 10, count++)
        {
            ticks += digit * unit;
        }

        return count > 0;
    }
}
