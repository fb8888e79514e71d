namespace MetaCapi.Jobs.Positions;

/// <summary>How far before the watermark a run starts, for rows that are committed later than their value says.</summary>
/// <param name="Amount">A number, or ticks.</param>
/// <param name="IsTime">Which of the two.</param>
internal sealed record Lookback(decimal Amount, bool IsTime)
{
    public static Lookback? Parse(string text)
    {
        if (Duration.Parse(text) is { } time)
        {
            return new Lookback(time.Ticks, IsTime: true);
        }

        return WatermarkValue.Parse(text) is { IsTime: false, Order: > 0 and < long.MaxValue } number ? new Lookback(number.Order, IsTime: false) : null;
    }

    /// <summary>The lowest value that a row may still come with, once the watermark stands at <paramref name="value"/>.</summary>
    /// <param name="value">A number or a time.</param>
    /// <param name="lookback">Of the same kind, if there is one.</param>
    /// <param name="zone">The zone of a time without an offset.</param>
    public static WatermarkValue StartFor(WatermarkValue value, Lookback? lookback, TimeZoneInfo? zone)
    {
        var amount = lookback?.Amount ?? 0;
        if (value.Kind != CellKind.LocalTime || value.Order - amount < 2 * TimeSpan.TicksPerDay || value.Clock.Year == DateTime.MaxValue.Year)
        {
            return value with { Order = value.Order - amount };
        }

        var start = zone is null ? value.Clock.AddTicks(-(long)amount) : EarliestClock(value.Clock, TimeSpan.FromTicks((long)amount), zone);

        // Midnight may be a date, and a late row of the day before then stands at that day's midnight.
        return value with { Order = (value.Clock.TimeOfDay == TimeSpan.Zero ? start.Date : start).Ticks };
    }

    /// <summary>The offset of a clock's reading. In the repeated hour, it is that of the first time round.</summary>
    public static TimeSpan EarliestOffset(DateTime clock, TimeZoneInfo zone) =>
        zone.IsAmbiguousTime(clock) ? zone.GetAmbiguousTimeOffsets(clock).Max() : zone.GetUtcOffset(clock);

    // When the clocks go back, all times of the repeated hour can still come.
    private static DateTime EarliestClock(DateTime clock, TimeSpan lookback, TimeZoneInfo zone)
    {
        var offset = EarliestOffset(clock, zone);
        var start = DateTime.SpecifyKind(TimeZoneInfo.ConvertTimeFromUtc(clock - offset - lookback, zone), DateTimeKind.Unspecified);
        start = start < clock ? start : clock;
        return zone.IsAmbiguousTime(start) ? start - zone.GetAmbiguousTimeOffsets(start).Max() + zone.GetAmbiguousTimeOffsets(start).Min() : start;
    }
}
