namespace MetaCapi.Cli;

/// <summary>
/// Prints failed rows as they come, all of them when piped and the first few on a terminal, and counts them by code and field.
/// Rows that fail together through no fault of their own share a line, which is not repeated.
/// </summary>
internal sealed class FailureLog(Messages messages)
{
    private const int MostOnTerminal = 5;
    private const int MostUndeliveredOneByOne = 5;
    private const int MostSharedReasons = 200;

    private readonly FailureTally _tally = new();
    private readonly HashSet<string> _sharedReasons = [];
    private long _lines;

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

        var sharesLines = rows.Count(IsUndelivered) > MostUndeliveredOneByOne;
        Print([.. sharesLines ? rows.Where(row => !IsUndelivered(row)).Select(Line).Concat(SharedLines(rows)) : rows.Select(Line)]);
        Count += rows.Count;
        _tally.Add(rows);
        HasEventsToResend |= rows.Any(IsUndelivered);
    }

    private static bool IsUndelivered(FailedRow row) => row.Kind is FailureKind.NotDelivered or FailureKind.Unconfirmed;

    private static string Line(FailedRow row) => new RowError(row.Row, row.Field, row.Reason).ToString();

    private IEnumerable<string> SharedLines(IReadOnlyList<FailedRow> rows) => rows
        .Where(row => IsUndelivered(row) && _sharedReasons.Count < MostSharedReasons && _sharedReasons.Add(row.Reason))
        .Select(row => $"From row {row.Row}: {row.Reason}");

    private void Print(List<string> lines)
    {
        var shown = messages.IsTerminal ? (int)Math.Clamp(MostOnTerminal - _lines, 0, lines.Count) : lines.Count;
        if (shown > 0)
        {
            messages.Lines(lines.Take(shown));
        }

        if (shown < lines.Count && _lines <= MostOnTerminal)
        {
            messages.Line("More rows failed; the summary counts them.");
        }

        _lines += lines.Count;
    }
}
