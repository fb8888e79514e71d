using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;

namespace MetaCapi;

/// <summary>What mapping a batch showed besides its events. <see cref="RunAudit"/> makes a run's findings from it.</summary>
internal sealed class BatchNotes
{
    /// <summary>Which of the mapping's rules gave a value.</summary>
    public RuleFlags FilledRules;

    /// <summary>The rows that <c>where</c> skipped.</summary>
    public RowCount Skipped;

    /// <summary>The events whose time is exactly 00:00:00.</summary>
    public RowCount AtMidnight;

    /// <summary>What single events showed.</summary>
    public FindingTally Findings { get; } = new();

    /// <summary>How many rows were offered, whatever became of them.</summary>
    public int Rows { get; set; }

    /// <summary>Whether a rule for <c>event_id</c> gave nothing, which shows that there is such a rule.</summary>
    public bool LacksEventId { get; set; }

    public void Clear()
    {
        Findings.Clear();
        (FilledRules, Skipped, AtMidnight, Rows, LacksEventId) = (default, default, default, 0, false);
    }
}

/// <summary>A flag for each watched rule, by its number. Rules are numbered from 1, and 0 stands for all others.</summary>
[InlineArray(Limits.WatchedRules + 1)]
internal struct RuleFlags
{
    private bool _first;
}
