using System.Text.RegularExpressions;

namespace MetaCapi.Cli;

/// <summary>Rows that failed for one reason.</summary>
internal sealed class FailureGroup(FailedRow first)
{
    public FailedRow First => first;

    public long Count { get; set; }
}

/// <summary>Prints failed rows as they come, all of them when piped and the first few on a terminal, and counts them by reason.</summary>
internal sealed partial class FailureLog(Messages messages)
{
    private const int MostOnTerminal = 5;
    private const int MostGroups = 1000;

    private readonly Dictionary<(string? Field, string Reason), FailureGroup> _groups = [];
    private (FailedRow Row, FailureGroup? Group) _last;

    public long Count { get; private set; }

    public IEnumerable<FailureGroup> MostCommonFirst => _groups.Values.OrderByDescending(group => group.Count);

    public bool Has(ErrorCode code) => _groups.Values.Any(group => group.First.Code == code.Name());

    public void Add(IReadOnlyList<FailedRow> rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        var shown = messages.IsTerminal ? (int)Math.Clamp(MostOnTerminal - Count, 0, rows.Count) : rows.Count;
        if (shown > 0)
        {
            messages.Lines(rows.Take(shown).Select(row => new RowError(row.Row, row.Field, row.Reason).ToString()));
        }

        if (shown < rows.Count && Count <= MostOnTerminal)
        {
            messages.Line("More rows failed; the summary counts them.");
        }

        Count += rows.Count;
        foreach (var row in rows)
        {
            if (row.Reason != _last.Row.Reason || row.Field != _last.Row.Field)
            {
                _last = (row, GroupOf(row));
            }

            _last.Group?.Count += 1;
        }
    }

    // Reasons that differ only in a line number or a byte's place are one reason.
    [GeneratedRegex(@"(?<=\b(line|byte|row|has|item) )[0-9]+", RegexOptions.ExplicitCapture)]
    private static partial Regex Places();

    private FailureGroup? GroupOf(FailedRow row)
    {
        var key = (row.Field, Places().Replace(row.Reason, ""));
        return _groups.GetValueOrDefault(key) ?? (_groups.Count < MostGroups ? _groups[key] = new FailureGroup(row) : null);
    }
}
