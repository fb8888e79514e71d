namespace MetaCapi.Hosting;

/// <summary>Makes the findings that only many rows of one mapping can show. A queue has no runs, so it judges stretches of rows.</summary>
internal sealed class MappingWatch
{
    /// <summary>Enough that an optional column is hardly empty in all by chance, and few enough that a small shop hears within days.</summary>
    private const int Stretch = 200;

    // Never cleared: a rule that gave a value once is not misspelled.
    private RuleFlags _filledRules;
    private int _skippedInARow;
    private int _events;
    private long _atMidnight;

    public void AddSkipped(List<Finding> findings)
    {
        if (++_skippedInARow == Stretch)
        {
            findings.Add(OfStretch(FindingCode.AllRowsSkipped, null));
            _skippedInARow = 0;
        }
    }

    /// <summary>Takes a batch of one event.</summary>
    public void AddEvent(EventBatch batch, List<Finding> findings)
    {
        var (notes, rules) = (batch.Notes, batch.WatchedRules);
        for (var rule = rules.Count - 1; rule >= 0; rule--)
        {
            _filledRules[rule] |= notes.FilledRules[rule];
        }

        _skippedInARow = 0;
        _atMidnight += notes.AtMidnight.Count;
        if (++_events == Stretch)
        {
            EndStretch(rules, findings);
        }
    }

    private static Finding OfStretch(FindingCode code, string? field) => new() { Code = code.Name(), Field = field, Count = Stretch };

    private void EndStretch(IReadOnlyList<string?> rules, List<Finding> findings)
    {
        var unfilled = rules.Where((field, rule) => field is not null && !_filledRules[rule]).Distinct();
        findings.AddRange(unfilled.Select(field => OfStretch(FindingCode.NeverFilled, field)));
        if (_atMidnight == Stretch)
        {
            findings.Add(OfStretch(FindingCode.DateOnlyTime, "event_time"));
        }

        (_events, _atMidnight) = (0, 0);
    }
}
