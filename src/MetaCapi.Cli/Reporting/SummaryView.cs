using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>The end of a run: how well the match keys were filled, the most common failures, and last the totals.</summary>
internal static class SummaryView
{
    private const int MostReasons = 5;
    private const int MostPixels = 20;
    private const int LongestStage = 36;

    /// <summary>Writes the summary. <paramref name="verb"/> says what became of the good rows, such as "received".</summary>
    public static void Write(Messages messages, IReadOnlyList<SendSummary> summaries, FailureLog failures, TimeSpan elapsed, string verb)
    {
        var total = SendSummary.Sum(summaries);
        WriteMatchKeys(messages, total);
        WriteFailures(messages, failures);
        messages.Line();
        if (summaries.Count > 1)
        {
            messages.Lines(summaries.Take(MostPixels).Select(pixel => $"Pixel {(pixel.PixelId == "" ? "(none)" : pixel.PixelId)}: {Totals(pixel, verb)}"));
        }

        var verdict = total.StoppedEarly ? "Stopped early" : total.EventsFailed > 0 ? "Done, with failures" : "Done";
        messages.Verdict(verdict, total is { StoppedEarly: false, EventsFailed: 0 }, $": {Totals(total, verb)} ({Words.Duration(elapsed)})");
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

    private static string Totals(SendSummary summary, string verb) =>
        $"{Words.Count(summary.RowsRead, "row")} read, {summary.EventsReceived:N0} {verb}, {summary.EventsFailed:N0} failed, {summary.RowsSkipped:N0} skipped";

    private static void WriteMatchKeys(Messages messages, SendSummary total)
    {
        if (total.MatchKeys.Count == 0)
        {
            return;
        }

        messages.Line();
        messages.Line($"Match keys in {Words.Count(total.EventsMapped, "event")}");
        var shares = total.MatchKeys.Select(key => (key.Key, Share: (double)key.Events / Math.Max(1, total.EventsMapped))).ToList();
        if (messages.IsTerminal)
        {
            TerminalCharts.DrawShares(shares, messages);
        }
        else
        {
            var width = shares.Max(key => key.Key.Length);
            messages.Lines(shares.Zip(total.MatchKeys, (key, count) => $"  {key.Key.PadRight(width)}  {Words.Percent(key.Share),5}  {count.Events:N0}"));
        }

        if (total.MatchKeys.Where(key => key.Unusable > 0).ToList() is [_, ..] spoiled)
        {
            messages.Line();
            messages.Line("Values left out as unusable");
            spoiled.ForEach(key => messages.Line($"{key.Key}: {key.Unusable:N0} unusable: {key.UnusableReason}", indent: 2));
        }
    }

    private static void WriteFailures(Messages messages, FailureLog failures)
    {
        if (failures.MostCommonFirst.Take(MostReasons).ToList() is not [_, ..] groups)
        {
            return;
        }

        messages.Line();
        messages.Line("Most common failures");
        foreach (var group in groups)
        {
            var first = group.First;
            messages.Line($"{Words.Count(group.Count, "row")}{(group.Count == 1 ? $" (row {first.Row})" : $", from row {first.Row}")}{(first.Field is null ? "" : $", at {first.Field}")}", indent: 2);
            messages.Line(first.Reason, indent: 4);
            if (ErrorCodes.Parse(first.Code)?.Fix() is { } fix)
            {
                messages.Line($"Fix: {fix}", indent: 4);
            }
        }

        if (failures.Count - groups.Sum(group => group.Count) is > 0 and var rest)
        {
            messages.Line($"{Words.Count(rest, "row")} for other reasons", indent: 2);
        }
    }
}
