namespace MetaCapi.Delivery;

/// <summary>A send's running totals by pixel, in the order in which the pixels appear. Safe to read while it runs.</summary>
internal sealed class SendTotals
{
    private readonly OrderedDictionary<string, (SendSummary Counts, MatchKeyTally Keys)> _pixels = new(StringComparer.Ordinal);

    public SendTotals(PixelTarget[] pixels)
    {
        foreach (var pixel in pixels)
        {
            _pixels[pixel.Id] = Empty(pixel.Id);
        }
    }

    public bool StoppedEarly { get; set; }

    public void Add(BatchOutcome outcome, MatchKeyTally keys, IReadOnlyList<Finding> findingsSoFar)
    {
        var result = outcome.Result;
        lock (_pixels)
        {
            var (counts, tally) = _pixels.TryGetValue(result.PixelId, out var known) ? known : Empty(result.PixelId);
            tally.Add(keys);
            _pixels[result.PixelId] = (counts with
            {
                EventsReceived = counts.EventsReceived + result.EventsReceived,
                EventsFailed = counts.EventsFailed + result.EventsFailed,
                RowsSkipped = counts.RowsSkipped + result.RowsSkipped,
                RowsAlreadyDelivered = counts.RowsAlreadyDelivered + outcome.AlreadyDelivered,
                RowsUnconfirmed = counts.RowsUnconfirmed + result.Failures.Count(row => row.Kind == FailureKind.Unconfirmed),
                EventsMapped = counts.EventsMapped + outcome.EventsMapped,
                Findings = findingsSoFar,
            }, tally);
        }
    }

    public SendSummary Of(string pixelId)
    {
        lock (_pixels)
        {
            var (counts, keys) = _pixels[pixelId];
            return counts with { MatchKeys = keys.ToList(), StoppedEarly = StoppedEarly };
        }
    }

    public IReadOnlyList<SendSummary> All()
    {
        lock (_pixels)
        {
            return [.. _pixels.Keys.Select(Of)];
        }
    }

    private static (SendSummary, MatchKeyTally) Empty(string pixelId) => (new SendSummary { PixelId = pixelId }, new MatchKeyTally());
}
