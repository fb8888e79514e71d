namespace MetaCapi;

/// <summary>The window in which Meta takes an event. One event outside it voids its whole request.</summary>
internal static class EventAge
{
    public const string TooOld = "it is more than 7 days old, which Meta refuses";
    public const string TooOldForStore = "it is more than 62 days old, which Meta refuses";
    public const string InTheFuture = "it is in the future, which Meta refuses; check the mapping's timezone and this machine's clock";
    public const string NotUnixTime = "it is too small for a Unix time; if it is a spreadsheet's count of days, format that column as a date and export it again";

    private const long Day = 24 * 60 * 60;

    /// <summary>Meta documents no tolerance; a minute covers ordinary clock drift.</summary>
    private const long FutureTolerance = 60;

    /// <summary>Why Meta would refuse the time, or null.</summary>
    public static string? Check(long eventTime, EventTraits traits, long nowSeconds) =>
        eventTime > nowSeconds + FutureTolerance ? InTheFuture
        : eventTime >= nowSeconds - (7 * Day) ? null
        : eventTime < 30 * Day ? NotUnixTime
        : (traits & EventTraits.PhysicalStore) == 0 ? TooOld
        : eventTime >= nowSeconds - (62 * Day) ? null
        : TooOldForStore;
}
