namespace MetaCapi;

/// <summary>The totals of one send for one pixel. Every row that was read is received, failed or skipped.</summary>
public sealed record SendSummary
{
    /// <summary>The pixel that the rows were for.</summary>
    public string PixelId { get; init; } = "";

    /// <summary>The sum of <see cref="EventsReceived"/>, <see cref="EventsFailed"/> and <see cref="RowsSkipped"/>.</summary>
    public long RowsRead => EventsReceived + EventsFailed + RowsSkipped;

    /// <summary>How many events Meta confirmed.</summary>
    public long EventsReceived { get; init; }

    /// <summary>How many rows failed, in mapping or in delivery.</summary>
    public long EventsFailed { get; init; }

    /// <summary>How many rows the mapping's <c>where</c> or the ledger left out, with the repeats that were not sent.</summary>
    public long RowsSkipped { get; init; }

    /// <summary>How many of <see cref="RowsSkipped"/> the ledger left out.</summary>
    public long RowsAlreadyDelivered { get; init; }

    /// <summary>How many rows are <see cref="FailureKind.Unconfirmed"/>.</summary>
    public long RowsUnconfirmed { get; init; }

    /// <summary>How many rows became events, whatever then became of them. <see cref="MatchKeys"/> counts among these.</summary>
    public long EventsMapped { get; init; }

    /// <summary>For each match key, how many events carried it and how many values were unusable.</summary>
    public IReadOnlyList<MatchKeyCount> MatchKeys { get; init; } = [];

    /// <summary>What is probably wrong with the rows, though it failed none of them.</summary>
    public IReadOnlyList<Finding> Findings { get; init; } = [];

    /// <summary>Whether the send ended before its source did, so that there may be rows which no count includes.</summary>
    public bool StoppedEarly { get; init; }

    /// <summary>Describes the totals in one line.</summary>
    public override string ToString() => $"{RowsRead} rows read: {EventsReceived} received, {EventsFailed} failed, {RowsSkipped} skipped";

    /// <summary>Adds up the parts of each pixel's send. A part that tells only of an early stop marks the others.</summary>
    internal static IReadOnlyList<SendSummary> ByPixel(IReadOnlyList<SendSummary> parts)
    {
        var stoppedEarly = parts.Any(part => part.StoppedEarly);
        var pixels = parts.Where(part => part.PixelId != "" || part.RowsRead > 0).GroupBy(part => part.PixelId).Select(pixel => Sum([.. pixel]));
        return [.. (stoppedEarly ? pixels.DefaultIfEmpty(new SendSummary()) : pixels).Select(pixel => pixel with { StoppedEarly = stoppedEarly })];
    }

    /// <summary>Adds up the summaries of several pixels, or of the parts of one pixel's send.</summary>
    internal static SendSummary Sum(IReadOnlyList<SendSummary> parts) => parts is [var only] ? only : new SendSummary
    {
        PixelId = parts.Select(part => part.PixelId).Distinct().ToList() is [var pixel] ? pixel : "",
        EventsReceived = parts.Sum(part => part.EventsReceived),
        EventsFailed = parts.Sum(part => part.EventsFailed),
        RowsSkipped = parts.Sum(part => part.RowsSkipped),
        RowsAlreadyDelivered = parts.Sum(part => part.RowsAlreadyDelivered),
        RowsUnconfirmed = parts.Sum(part => part.RowsUnconfirmed),
        EventsMapped = parts.Sum(part => part.EventsMapped),
        StoppedEarly = parts.Any(part => part.StoppedEarly),
        Findings = FindingLists.Sum(parts),
        MatchKeys =
        [
            .. parts.SelectMany(part => part.MatchKeys).GroupBy(count => count.Key).Select(counts => new MatchKeyCount(
                counts.Key,
                counts.Sum(count => count.Events),
                counts.Sum(count => count.Unusable),
                counts.MaxBy(count => count.Unusable)!.UnusableReason)),
        ],
    };
}
