using MetaCapi.Catalogue;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>The end of a run: how well the match keys were filled, the most common failures, the findings, and last the totals.</summary>
internal static class SummaryView
{
    private const int MostReasons = 5;
    private const int MostFindings = 20;
    private const int MostPixels = 20;
    private const int LongestStage = 36;

    /// <summary>Writes the summary. <paramref name="verb"/> says what became of the good rows, such as "received".</summary>
    public static void Write(Messages messages, RunOutcome outcome, TimeSpan elapsed, string verb)
    {
        var total = outcome.Total;
        WriteMatchKeys(messages, total);
        WriteFailures(messages, outcome.Failures);
        WriteFindings(messages, total.Findings);
        messages.Line();
        WriteTotals(messages, outcome, elapsed, verb);
    }

    public static void WriteTotals(Messages messages, RunOutcome outcome, TimeSpan elapsed, string verb)
    {
        var total = outcome.Total;
        if (outcome.Pixels.Count > 1)
        {
            messages.Lines(outcome.Pixels.Take(MostPixels).Select(pixel => $"Pixel {(pixel.PixelId == "" ? "(none)" : pixel.PixelId)}: {Totals(pixel, verb)}"));
        }

        WriteVerdict(messages, outcome.Fault is null ? total : total with { StoppedEarly = true }, elapsed, verb);
        if (total.RowsAlreadyDelivered > 0)
        {
            messages.Line($"{total.RowsAlreadyDelivered:N0} of the skipped rows had been delivered before.");
        }

        if (total.RowsUnconfirmed > 0)
        {
            messages.Line($"Unconfirmed: {Words.Count(total.RowsUnconfirmed, "row")}, which Meta may or may not have.");
        }
    }

    public static void WriteStages(Messages messages, IReadOnlyList<JobStage> stages)
    {
        if (stages.Count == 0)
        {
            return;
        }

        var width = Math.Clamp(stages.Max(stage => stage.Name.Length), "Stage".Length, LongestStage);
        messages.Line();
        messages.Verbatim($"{"Stage".PadRight(width + 2)}  {"rows in",13}  {"rows out",13}  {"time",8}");
        foreach (var (name, rowsIn, rowsOut, elapsed) in stages)
        {
            messages.Verbatim($"  {(name.Length > width ? "…" + name[^(width - 1)..] : name).PadRight(width)}  {rowsIn,13:N0}  {rowsOut,13:N0}  {Words.Duration(elapsed),8}");
        }
    }

    private static void WriteVerdict(Messages messages, SendSummary total, TimeSpan elapsed, string verb)
    {
        var (verdict, tone) = total switch
        {
            { StoppedEarly: true } => ("Stopped early", Tone.Bad),
            { EventsFailed: > 0 } => ("Done, with failures", Tone.Bad),
            { Findings.Count: > 0 } => ("Done", Tone.Doubtful),
            _ => ("Done", Tone.Good),
        };

        // Scripts parse this line, so findings get one of their own.
        messages.Verdict(verdict, tone, $": {Totals(total, verb)} ({Words.Duration(elapsed)})");
        if (total.Findings.Count > 0)
        {
            var codes = string.Join(", ", total.Findings.Select(finding => finding.Code).Distinct());
            messages.Verdict($"{Words.Count(total.Findings.Count, "finding")} to look into", Tone.Doubtful, $": {codes}");
        }
    }

    /// <summary>The keys that had any value, and those that a rule never filled.</summary>
    private static List<MatchKeyCount> Coverage(SendSummary total) =>
    [
        .. from field in FieldCatalogue.All
           where field.IsMatchKey
           let count = total.MatchKeys.FirstOrDefault(key => key.Key == field.Name)
           where count is not null || total.Findings.Any(finding => finding.Code == FindingCode.NeverFilled.Name() && finding.Field == field.Path)
           select count ?? new MatchKeyCount(field.Name, 0, 0, null),
    ];

    private static string Totals(SendSummary summary, string verb) =>
        $"{Words.Count(summary.RowsRead, "row")} read, {summary.EventsReceived:N0} {verb}, {summary.EventsFailed:N0} failed, {summary.RowsSkipped:N0} skipped";

    private static void WriteMatchKeys(Messages messages, SendSummary total)
    {
        var keys = Coverage(total);
        if (keys.Count == 0)
        {
            return;
        }

        messages.Line();
        messages.Line($"Match keys in {Words.Count(total.EventsMapped, "event")}");
        var shares = keys.Select(key => (key.Key, Share: (double)key.Events / Math.Max(1, total.EventsMapped))).ToList();
        if (messages.IsTerminal)
        {
            TerminalCharts.DrawShares(shares, messages);
        }
        else
        {
            var width = shares.Max(key => key.Key.Length);
            messages.Lines(shares.Zip(keys, (key, count) => $"  {key.Key.PadRight(width)}  {Words.Percent(key.Share),5}  {count.Events:N0}"));
        }

        if (keys.Where(key => key.Unusable > 0).ToList() is [_, ..] spoiled)
        {
            messages.Line();
            messages.Line("Values left out as unusable");
            spoiled.ForEach(key => messages.Line($"{key.Key}: {key.Unusable:N0} unusable: {key.UnusableReason}", indent: 2));
        }
    }

    private static void WriteFailures(Messages messages, IReadOnlyList<FailureCount> failures)
    {
        if (failures.Count == 0)
        {
            return;
        }

        messages.Line();
        messages.Line("Most common failures");
        foreach (var failure in failures.Take(MostReasons))
        {
            var field = failure.Field is null ? "" : $", at {failure.Field}";
            messages.Line($"{Words.Count(failure.Count, "row")}{FirstRowOf(failure)}{field}", indent: 2);
            var label = $"{failure.Code}: ";
            messages.Line(failure.Reason.StartsWith(label, StringComparison.Ordinal) ? failure.Reason : label + failure.Reason, indent: 4);
            if (ErrorCodes.Parse(failure.Code)?.Fix() is { } fix)
            {
                messages.Line($"Fix: {fix}", indent: 4);
            }
        }

        if (failures.Skip(MostReasons).Sum(failure => failure.Count) is > 0 and var rest)
        {
            messages.Line($"{Words.Count(rest, "row")} for other reasons", indent: 2);
        }
    }

    private static string FirstRowOf(FailureCount failure) => failure switch
    {
        { FirstRows: [] } => "",
        { Count: 1 } => $" (row {failure.FirstRows[0]})",
        _ => $", from row {failure.FirstRows[0]}",
    };

    private static void WriteFindings(Messages messages, IReadOnlyList<Finding> findings)
    {
        if (findings.Count == 0)
        {
            return;
        }

        messages.Line();
        messages.Line("Findings");
        foreach (var finding in findings.Take(MostFindings))
        {
            var field = finding.Field is null ? "" : $" at {finding.Field}";
            messages.Line($"{finding.Code}{field}: {Words.Count(finding.Count, "row")}{RowsOf(finding)}", indent: 2);
            messages.Line(finding.Description, indent: 4);
            messages.Line($"Fix: {finding.Fix}", indent: 4);
        }

        if (findings.Count > MostFindings)
        {
            messages.Line($"{findings.Count - MostFindings:N0} more, which --summary FILE lists", indent: 2);
        }
    }

    private static string RowsOf(Finding finding)
    {
        var more = finding.Count > finding.FirstRows.Count ? ", ..." : "";
        return finding.FirstRows.Count == 0 ? "" : $" ({string.Join(", ", finding.FirstRows)}{more})";
    }
}
