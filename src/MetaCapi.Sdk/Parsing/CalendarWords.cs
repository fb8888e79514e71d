using System.Text;

namespace MetaCapi.Parsing;

/// <summary>English names of months and weekdays, whole or cut to three letters or more.</summary>
internal static class CalendarWords
{
    private const string Months = "january february march april may june july august september october november december";
    private const string Weekdays = "monday tuesday wednesday thursday friday saturday sunday";

    /// <summary>1 to 12, or 0.</summary>
    public static int Month(ReadOnlySpan<char> word) => Find(Months, word);

    public static bool IsWeekday(ReadOnlySpan<char> word) => Find(Weekdays, word) != 0;

    private static int Find(ReadOnlySpan<char> names, ReadOnlySpan<char> word)
    {
        if (word.Length < 3)
        {
            return 0;
        }

        var number = 1;
        foreach (var name in names.Split(' '))
        {
            if (names[name].Length >= word.Length && Ascii.EqualsIgnoreCase(names[name][..word.Length], word))
            {
                return number;
            }

            number++;
        }

        return 0;
    }
}
