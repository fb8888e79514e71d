namespace MetaCapi;

/// <summary>The window in which Meta takes an event. One event outside it voids its whole request.</summary>
internal static class EventAge
{
    private const long Day = 24 * 60 * 60;

    /// <summary>Meta documents no tolerance; a minute covers ordinary clock drift.</summary>
    private const long ClockDrift = 60;

    /// <summary>Why Meta would refuse the time, or null.</summary>
    public static RowFault? Check(long eventTime, EventTraits traits, long nowSeconds) =>
        IsFresh(eventTime, nowSeconds) ? null : CheckUnusual(eventTime, traits, nowSeconds);

    /// <summary>Whether any event may have this time.</summary>
    public static bool IsFresh(long eventTime, long nowSeconds) => eventTime <= nowSeconds + ClockDrift && eventTime >= nowSeconds - (7 * Day);

    /// <summary>Whether Meta can credit an event to a click: not one that came after it, nor over 90 days before it.</summary>
    public static bool FitsClick(long eventTime, long clickTime) => clickTime <= eventTime + ClockDrift && clickTime >= eventTime - (90 * Day);

    private static RowFault? CheckUnusual(long eventTime, EventTraits traits, long nowSeconds)
    {
        if (eventTime > nowSeconds)
        {
            return new(ErrorCode.EventInFuture, "it is in the future, which Meta refuses; check the mapping's timezone and this machine's clock");
        }

        if (eventTime < 30 * Day)
        {
            return new(
                ErrorCode.NotATime, "it is too small for a Unix time; if it is a spreadsheet's count of days, format that column as a date and export it again");
        }

        if ((traits & EventTraits.PhysicalStore) == 0)
        {
            return new(ErrorCode.EventTooOld, "it is more than 7 days old, which Meta refuses");
        }

        return eventTime >= nowSeconds - (62 * Day) ? null : new(ErrorCode.EventTooOld, "it is more than 62 days old, which Meta refuses");
    }
}
