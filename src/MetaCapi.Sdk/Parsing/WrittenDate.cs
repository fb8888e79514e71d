using System.Runtime.CompilerServices;

namespace MetaCapi.Parsing;

/// <summary>The three parts of a date as they were written, before the order of day and month and the century are settled.</summary>
internal readonly record struct WrittenDate(int First, int Second, int Year, WrittenDate.PartOrder Order, bool HasShortYear = false, bool IsCompact = false)
{
    // Two-digit years from here on are in the 1900s, as in POSIX.
    private const int EventPivot = 69;

    // A fixed year keeps the clock out of hashing: below it, a birth year could be in either century.
    private const int BirthPivot = 30;

    internal enum PartOrder : byte
    {
        DayFirst,
        MonthFirst,
        Open,
    }

    public static bool TryRead(ref TextCursor cursor, out WrittenDate date)
    {
        date = default;
        SkipWeekday(ref cursor);
        if (TakeMonth(ref cursor) is > 0 and var leadingMonth)
        {
            TakeGap(ref cursor);
            return TakeDay(ref cursor, out var day) && TakeGap(ref cursor) && TryFinish(ref cursor, leadingMonth, day, PartOrder.MonthFirst, out date);
        }

        var length = cursor.TakeNumber(out var first, 8);
        if (length == 8)
        {
            date = new(first / 100 % 100, first % 100, first / 10_000, PartOrder.MonthFirst, IsCompact: true);
            return true;
        }

        return length == 4 ? TryReadAfterYear(ref cursor, first, out date) : length is 1 or 2 && TryReadAfterNumber(ref cursor, first, out date);
    }

    /// <summary>Reads a month's name and a day, for a year that stands elsewhere.</summary>
    public static bool TryReadWithYear(ref TextCursor cursor, ReadOnlySpan<char> yearText, out WrittenDate date)
    {
        date = default;
        SkipWeekday(ref cursor);
        var year = new TextCursor(yearText);
        return TakeMonth(ref cursor) is > 0 and var month && TakeGap(ref cursor) && TakeDay(ref cursor, out var day)
            && TryFinish(ref year, month, day, PartOrder.MonthFirst, out date);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryCreate(int year, int month, int day, out DateTime date)
    {
        var exists = year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && (day <= 28 || day <= DateTime.DaysInMonth(year, month));
        date = exists ? new DateTime(year, month, day) : default;
        return exists;
    }

    public Reading Resolve(Spelling spelling, bool isBirth, out DateTime date)
    {
        var year = FullYear(isBirth ? BirthPivot : EventPivot);
        var dayFirst = TryCreate(year, Second, First, out var byDay) && Order != PartOrder.MonthFirst;
        var monthFirst = TryCreate(year, First, Second, out var byMonth) && Order != PartOrder.DayFirst;
        if (dayFirst && monthFirst && First != Second)
        {
            (dayFirst, monthFirst) = ((spelling & Spelling.MonthFirst) == 0, (spelling & Spelling.DayFirst) == 0);
            if (dayFirst == monthFirst)
            {
                date = default;
                return Reading.Ambiguous;
            }
        }

        date = dayFirst ? byDay : byMonth;
        return !dayFirst && !monthFirst ? Reading.Invalid
            : isBirth && HasShortYear && Year < BirthPivot ? Reading.Ambiguous
            : Reading.Ok;
    }

    public Spelling Evidence() =>
        Order != PartOrder.Open || Resolve(Spelling.None, isBirth: false, out _) != Reading.Ok || First == Second ? Spelling.None
        : First > 12 ? Spelling.DayFirst
        : Spelling.MonthFirst;

    private static bool TryReadAfterYear(ref TextCursor cursor, int year, out WrittenDate date)
    {
        date = default;
        var separator = cursor.Next;
        var hasUnits = cursor.Take('年') || cursor.Take('년');
        if (!(TakeGap(ref cursor) || hasUnits))
        {
            return false;
        }

        var month = TakeMonth(ref cursor);
        if (month == 0 && (cursor.TakeNumber(out month, 2) == 0 || !(hasUnits ? cursor.Take('月') || cursor.Take('월') : cursor.Next == separator)))
        {
            return false;
        }

        TakeGap(ref cursor);
        var hasDay = cursor.TakeNumber(out var day, 2) > 0;

        // Hungarian and Korean dates end in a dot.
        _ = cursor.Take('日') || cursor.Take('일') || (separator == '.' && cursor.Take('.'));
        date = new(month, day, year, PartOrder.MonthFirst);
        return hasDay;
    }

    private static bool TryReadAfterNumber(ref TextCursor cursor, int first, out WrittenDate date)
    {
        date = default;
        TakeOrdinal(ref cursor);
        var separator = cursor.Next;
        TakeGap(ref cursor);
        _ = cursor.Take("of ");
        if (TakeMonth(ref cursor) is > 0 and var month)
        {
            TakeGap(ref cursor);
            return TryFinish(ref cursor, first, month, PartOrder.DayFirst, out date);
        }

        return separator is '/' or '-' or '.' or ' '
            && cursor.TakeNumber(out var second, 2) > 0
            && cursor.Next == separator
            && TakeGap(ref cursor)
            && TryFinish(ref cursor, first, second, separator == '.' ? PartOrder.DayFirst : PartOrder.Open, out date);
    }

    private static bool TryFinish(ref TextCursor cursor, int first, int second, PartOrder order, out WrittenDate date)
    {
        var length = cursor.TakeNumber(out var year);
        date = new(first, second, year, order, HasShortYear: length == 2);
        return length is 2 or 4;
    }

    private static void SkipWeekday(ref TextCursor cursor)
    {
        var after = cursor;
        if (CalendarWords.IsWeekday(after.TakeWord()))
        {
            after.Take('.');
            TakeGap(ref after);
            cursor = after;
        }
    }

    private static int TakeMonth(ref TextCursor cursor)
    {
        var after = cursor;
        var month = CalendarWords.Month(after.TakeWord());
        cursor = month > 0 ? after : cursor;
        return month;
    }

    private static bool TakeDay(ref TextCursor cursor, out int day)
    {
        var found = cursor.TakeNumber(out day, 2) > 0;
        TakeOrdinal(ref cursor);
        return found;
    }

    private static void TakeOrdinal(ref TextCursor cursor) =>
        _ = char.IsAsciiLetter(cursor.Next) && (cursor.Take("st") || cursor.Take("nd") || cursor.Take("rd") || cursor.Take("th"));

    private static bool TakeGap(ref TextCursor cursor) => (cursor.Take('/') || cursor.Take('-') || cursor.Take('.') || cursor.Take(',')) | cursor.TakeSpaces();

    private int FullYear(int pivot) => HasShortYear ? Year + (Year < pivot ? 2000 : 1900) : Year;
}
