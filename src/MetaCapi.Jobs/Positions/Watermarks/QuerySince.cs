using System.Globalization;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Positions;

/// <summary>A server knows nothing of the mapping's culture and zone, so the value that a user gives is put in a form that needs neither.</summary>
internal static class QuerySince
{
    /// <summary>A time in its saved form. Anything else may be a key that only the server can read, and stays as it is.</summary>
    public static string Read(string since, Spelling culture)
    {
        if (WatermarkValue.Parse(since, culture) is { IsTime: true } time)
        {
            return time.ToString();
        }

        return WatermarkColumn.HasDayAndMonth(since) && WatermarkValue.Parse(since) is null ? throw new JobException(WatermarkStart.BadSince) : since;
    }

    /// <summary>
    /// A column with offsets takes the instant, and one without takes the clock's reading and ignores the offset. An instant gets the
    /// earlier of its readings in UTC and in the zone, as in <see cref="WatermarkColumn.IsSurelyBefore"/>.
    /// </summary>
    public static string WithOffset(string since, TimeZoneInfo zone)
    {
        if (WatermarkValue.Parse(since) is not { IsTime: true, Clock: { Year: > 1 and < 9999 } clock } time)
        {
            return since;
        }

        var start = time.Kind == CellKind.LocalTime
            ? new DateTimeOffset(clock, Lookback.EarliestOffset(clock, zone))
            : EarlierReading(new DateTimeOffset(clock, TimeSpan.Zero), zone);
        return start.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture);
    }

    private static DateTimeOffset EarlierReading(DateTimeOffset utc, TimeZoneInfo zone) =>
        zone.GetUtcOffset(utc) < TimeSpan.Zero ? TimeZoneInfo.ConvertTime(utc, zone) : utc;
}
