using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Dates of birth as <c>YYYYMMDD</c>, and their parts. The date is taken as written, in whatever time zone.</summary>
internal static class BirthDate
{
    private const int FirstYear = 1900;

    // A fixed bound keeps the clock out of hashing. It refuses 9999-12-31 and Buddhist-era years.
    private const int LastYear = 2099;

    public static int Normalize(ReadOnlySpan<char> text, Spelling spelling, Span<byte> destination) =>
        TimeText.ParseBirthDate(text, spelling, out var date) == Reading.Ok ? Normalize(date, destination) : 0;

    public static int Normalize(DateTime date, Span<byte> destination)
    {
        (var year, var month, var day) = date;
        Digits.WritePair(month, destination[4..]);
        Digits.WritePair(day, destination[6..]);
        return WriteYear(year, destination) == 0 ? 0 : 8;
    }

    public static int Day(ReadOnlySpan<char> text, Span<byte> destination) => WritePair(Number(text), 31, destination);

    public static int Month(ReadOnlySpan<char> text, Span<byte> destination) =>
        WritePair(Number(text) is > 0 and var month ? month : CalendarWords.Month(UnicodeText.Trim(text)), 12, destination);

    public static int Year(ReadOnlySpan<char> text, Span<byte> destination) => WriteYear(Number(text), destination);

    private static int WritePair(int value, int max, Span<byte> destination)
    {
        if (value < 1 || value > max)
        {
            return 0;
        }

        Digits.WritePair(value, destination);
        return 2;
    }

    private static int WriteYear(int year, Span<byte> destination)
    {
        if (year is < FirstYear or > LastYear)
        {
            return 0;
        }

        Digits.WritePair(year / 100, destination);
        Digits.WritePair(year % 100, destination[2..]);
        return 4;
    }

    private static int Number(ReadOnlySpan<char> text)
    {
        var reader = new TextCursor(IdText.WithoutZeroFraction(UnicodeText.Trim(text)));
        return reader.TakeNumber(out var value) <= 4 && reader.AtEnd ? value : 0;
    }
}
