using MetaCapi.Etl;

namespace MetaCapi.Orleans;

/// <summary>Adds partitions' reports up to what a local run would say.</summary>
internal static class ClusterSummary
{
    public static JobSummary Of(IReadOnlyList<PartitionReport> reports, IEnumerable<string> earlierNotes)
    {
        var opened = reports.Where(report => report.Stages.Count > 0).ToList();
        var notes = opened.SelectMany(report => report.Notes, (report, note) => (report.Name, Note: note)).GroupBy(said => said.Note)
            .SelectMany(same => same.Count() == opened.Count ? [same.Key] : same.Select(said => $"{said.Name}: {said.Note}"));
        var renumbered = Renumber(reports).ToList();
        return new JobSummary
        {
            Pixels = SendSummary.ByPixel([.. renumbered.SelectMany(report => report.Pixels)]),
            Failures = FailureTally.Sum(renumbered.SelectMany(report => report.Failures)),
            Stages = [.. opened.SelectMany(report => report.Stages.Index()).GroupBy(stage => (stage.Index, stage.Item.Name), (key, same) => Add([.. same.Select(stage => stage.Item)]))],
            Notes = [.. earlierNotes.Union(notes)],
        };
    }

    public static Exception ToException(Failure failure, JobSummary summary)
    {
        if (failure.Cause == StopCause.Source && summary.Total.RowsRead == 0)
        {
            var mistake = failure.ToJobException();
            mistake.Summary = summary;
            return mistake;
        }

        var cause = failure.Cause == StopCause.Source ? failure.ToJobException() : null;
        return new CapiException(CapiException.Describe(failure.Message, summary.Pixels), failure.Cause, summary.Pixels, cause)
        {
            Reason = failure.Message,
            StatusCode = failure.StatusCode,
            ErrorCode = failure.ErrorCode,
            ErrorSubcode = failure.ErrorSubcode,
            FbTraceId = failure.FbTraceId,
        };
    }

    /// <summary>Gives rows their numbers in the whole source. Those after a partition that still runs have none yet, and are only counted.</summary>
    private static IEnumerable<PartitionReport> Renumber(IReadOnlyList<PartitionReport> reports)
    {
        long? rowsBefore = 0;
        foreach (var report in reports)
        {
            yield return report with
            {
                Pixels = [.. report.Pixels.Select(pixel => Renumber(pixel, rowsBefore))],
                Failures = [.. report.Failures.Select(failure => failure with { FirstRows = Renumber(failure.FirstRows, rowsBefore) })],
            };
            rowsBefore = report.State == PartitionState.Ended ? rowsBefore + report.Rows : null;
        }
    }

    private static SendSummary Renumber(SendSummary pixel, long? rowsBefore) =>
        pixel with { Findings = [.. pixel.Findings.Select(finding => finding with { FirstRows = Renumber(finding.FirstRows, rowsBefore) })] };

    private static long[] Renumber(IReadOnlyList<long> rows, long? rowsBefore) => rowsBefore is { } before ? [.. rows.Select(row => row + before)] : [];

    private static JobStage Add(JobStage[] parts)
    {
        // Every partition reads the same tables, so their rows count once.
        var counted = parts[0].Name.StartsWith("table ", StringComparison.Ordinal) ? parts[..1] : parts;
        return new JobStage(parts[0].Name, counted.Sum(part => part.RowsIn), counted.Sum(part => part.RowsOut), TimeSpan.FromTicks(parts.Sum(part => part.Elapsed.Ticks)));
    }
}
