using System.Runtime.CompilerServices;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Reads a date, with or without a time, in any spelling that has one reading.</summary>
internal static class TimeText
{
    /// <summary>Gives the time as written, and its offset from UTC if the text has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reading Parse(ReadOnlySpan<char> text, Spelling spelling, out DateTime clock, out TimeSpan? offset) =>
        IsoTime.TryParse(text, out clock, out offset) ? Reading.Ok : ParseGeneral(text, spelling, isBirth: false, out clock, out offset);

    /// <summary>Like <see cref="Parse"/>, but a two-digit year may be in either century.</summary>
    public static Reading ParseBirthDate(ReadOnlySpan<char> text, Spelling spelling, out DateTime date) =>
        IsoTime.TryParse(text, out date, out _) ? Reading.Ok : ParseGeneral(text, spelling, isBirth: true, out date, out _);

    /// <summary>Whether text that is a time has nothing after its date.</summary>
    public static bool IsDateOnly(ReadOnlySpan<char> text)
    {
        var cursor = new TextCursor(UnicodeText.Trim(text));
        return WrittenDate.TryRead(ref cursor, out _) && cursor.AtEnd;
    }

    /// <summary>What one value proves about the order of day and month in its column.</summary>
    public static Spelling Evidence(ReadOnlySpan<char> text) =>
        !IsoTime.TryParse(text, out _, out _) && TryRead(text, out var date, out _, out _) ? date.Evidence() : Spelling.None;

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static Reading ParseGeneral(ReadOnlySpan<char> text, Spelling spelling, bool isBirth, out DateTime clock, out TimeSpan? offset)
    {
        clock = default;
        var reading = TryRead(text, out var date, out var time, out offset) ? date.Resolve(spelling, isBirth, out clock) : Reading.Invalid;
        if (reading == Reading.Ok && time <= DateTime.MaxValue - clock)
        {
            clock += time;
            return Reading.Ok;
        }

        (clock, offset) = (default, null);
        return reading == Reading.Ok ? Reading.Invalid : reading;
    }

    private static bool TryRead(ReadOnlySpan<char> text, out WrittenDate date, out TimeSpan time, out TimeSpan? offset)
    {
        text = UnicodeText.Trim(text);
        (time, offset) = (default, null);

        // C and Java put the year after the time: Mon Mar 2 13:00:00 UTC 2026.
        var endsInYear = text is [.., ' ', _, _, _, _] && text.Contains(':') && Digits.IsAscii(text[^4..]);
        var cursor = new TextCursor(endsInYear ? text[..^5] : text);
        if (!(endsInYear ? WrittenDate.TryReadWithYear(ref cursor, text[^4..], out date) : WrittenDate.TryRead(ref cursor, out date)))
        {
            return false;
        }

        if (cursor.AtEnd)
        {
            return true;
        }

        // Of bare numbers only yyyyMMdd and yyyyMMddHHmmss are dates; the others may be epoch times.
        var isSeparated = cursor.Take("T") || cursor.Take(':') || (cursor.Take(',') | cursor.TakeSpaces());
        if (!isSeparated && !(date.IsCompact && text.Length == 14 && Digits.IsAscii(text)))
        {
            return false;
        }

        _ = cursor.Take("at ");
        return WrittenClock.TryRead(ref cursor, date.IsCompact, out time) && WrittenClock.TryReadZone(ref cursor, out offset);
    }
}
