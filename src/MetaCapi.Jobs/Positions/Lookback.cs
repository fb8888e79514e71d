namespace MetaCapi.Etl;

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

    /// <summary>Null if the value is of another kind.</summary>
    public string? Before(string value) =>
        WatermarkValue.Parse(value) is { } parsed && parsed.IsTime == IsTime ? (parsed with { Order = parsed.Order - Amount }).ToString() : null;
}
