namespace MetaCapi.Cli;

/// <summary>Prints failed rows as they come, all of them when piped and the first few on a terminal, and counts them by code and field.</summary>
internal sealed class FailureLog(Messages messages)
{
    private const int MostOnTerminal = 5;

    private readonly FailureTally _tally = new();

    public long Count { get; private set; }

    public IReadOnlyList<FailureCount> MostCommonFirst => _tally.MostCommonFirst();

    /// <summary>Whether some row failed through no fault of its event's, so that a replay may deliver it.</summary>
    public bool HasEventsToResend { get; private set; }

    public bool Has(ErrorCode code) => MostCommonFirst.Any(failure => failure.Code == code.Name());

    public void Add(IReadOnlyList<FailedRow> rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        Print(rows);
        Count += rows.Count;
        _tally.Add(rows);
        HasEventsToResend |= rows.Any(row => row.Kind is FailureKind.NotDelivered or FailureKind.Unconfirmed);
    }

    private void Print(IReadOnlyList<FailedRow> rows)
    {
        var shown = messages.IsTerminal ? (int)Math.Clamp(MostOnTerminal - Count, 0, rows.Count) : rows.Count;
        if (shown > 0)
        {
            messages.Lines(rows.Take(shown).Select(row => new RowError(row.Row, row.Field, row.Reason).ToString()));
        }

        if (shown < rows.Count && Count <= MostOnTerminal)
        {
            messages.Line("More rows failed; the summary counts them.");
        }
    }
}
