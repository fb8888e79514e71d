namespace MetaCapi.Hosting;

/// <summary>Picks the findings of one drain that no later drain will make again. Events that stay queued are compared anew each time.</summary>
internal sealed class DrainFindings(Backlog backlog)
{
    private readonly long _removedBefore = backlog.Removed;
    private SendSummary _allLeft = new();
    private SendSummary _latest = new();

    /// <summary>Takes the running totals after each batch, whose settled events have left the backlog by then.</summary>
    public void OnProgress(SendSummary totals)
    {
        _latest = totals;
        if (backlog.Removed - _removedBefore >= totals.RowsRead)
        {
            _allLeft = totals;
        }
    }

    /// <summary>Those of the batches before the first that left an event behind, and the repeats that were withheld after them.</summary>
    public IReadOnlyList<Finding> List()
    {
        // A drain skips nothing but withheld repeats, and those leave even in an outage.
        var withheld = _latest.RowsSkipped - _allLeft.RowsSkipped;
        return withheld == 0
            ? _allLeft.Findings
            : [.. _allLeft.Findings, new Finding { Code = FindingCode.RepeatedEventId.Name(), Field = "event_id", Count = withheld }];
    }
}
