namespace MetaCapi.Jobs.Positions;

/// <summary>Where a row stands among the others: at a number or a time, or at text that only its database can sort.</summary>
/// <param name="Value">The number or the time.</param>
/// <param name="Text">Otherwise the text.</param>
/// <param name="Scale">Only places of one scale can be compared.</param>
internal readonly record struct RowPlace(WatermarkValue? Value, string? Text, PlaceScale Scale)
{
    public override string ToString() => Text ?? Value!.Value.ToString();
}

/// <summary>The four units are for numbers that could be a recent time, counted from 1970.</summary>
internal enum PlaceScale
{
    Text,
    Time,
    Number,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}
