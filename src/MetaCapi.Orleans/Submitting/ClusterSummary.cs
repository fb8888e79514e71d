using MetaCapi.Etl;

namespace MetaCapi.Orleans;

/// <summary>Adds partitions' reports up to what a local run would say.</summary>
internal static class ClusterSummary
{
    private const string NoLedger = "A cluster does not use the job's 'state', so a run after a finished one sends every row again.";

    public static JobSummary Of(JobDefinition job, IReadOnlyList<PartitionReport> reports, IEnumerable<string> earlierNotes)
    {
        var opened = reports.Where(report => report.Stages.Count > 0).ToList();
        var notes = opened.SelectMany(report => report.Notes, (report, note) => (report.Name, Note: note)).GroupBy(said => said.Note)
            .SelectMany(same => same.Count() == opened.Count ? [same.Key] : same.Select(said => $"{said.Name}: {said.Note}"));
        return new JobSummary
        {
            Pixels = SendSummary.ByPixel([.. reports.SelectMany(report => report.Pixels)]),
            Stages = [.. opened.SelectMany(report => report.Stages.Index()).GroupBy(stage => (stage.Index, stage.Item.Name), (key, same) => Add([.. same.Select(stage => stage.Item)]))],
            Notes = [.. earlierNotes.Union(job.StatePath is null ? notes : notes.Append(NoLedger))],
        };
    }

    public static Exception ToException(Failure failure, JobSummary summary)
    {
        if (failure.Cause == StopCause.Source && summary.Total.RowsRead == 0)
        {
            return new JobException(failure.Message) { Summary = summary };
        }

        return new CapiException(CapiException.Describe(failure.Message, summary.Pixels), failure.Cause, summary.Pixels, failure.Cause == StopCause.Source ? new JobException(failure.Message) : null)
        {
            StatusCode = failure.StatusCode,
            ErrorCode = failure.ErrorCode,
            ErrorSubcode = failure.ErrorSubcode,
            FbTraceId = failure.FbTraceId,
        };
    }

    private static JobStage Add(JobStage[] parts)
    {
        // Every partition reads the same tables, so their rows count once.
        var counted = parts[0].Name.StartsWith("table ", StringComparison.Ordinal) ? parts[..1] : parts;
        return new JobStage(parts[0].Name, counted.Sum(part => part.RowsIn), counted.Sum(part => part.RowsOut), TimeSpan.FromTicks(parts.Sum(part => part.Elapsed.Ticks)));
    }
}
