using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Running;

/// <summary>What can only be checked when a run starts, and still before its first row is read.</summary>
internal static class JobPreflight
{
    public static void Check(JobDefinition job, JobOptions options)
    {
        List<Problem> problems = [.. job.MissingFiles(withSource: options.Partition is null)];
        if (job.Source?.Watermark is { } watermark && options.Partition is null && !JobState.IsKept(job, options))
        {
            problems.Add(new Problem(JobProblems.BadJob, watermark.Column.At, "A watermark needs a 'state' to be kept in."));
        }

        if (options.Since is not null && job.Source?.HasPosition != true)
        {
            problems.Add(new Problem(JobProblems.BadJob, job.Source?.At ?? job.At, "The since option needs a 'watermark' on the job's source."));
        }

        if (options.ActionSource is not null && job.Mapping.File is not null)
        {
            problems.Add(new Problem(JobProblems.BadJob, job.At, "The action-source option is for a job without a mapping. Set action_source in the mapping."));
        }

        if (problems.Count > 0)
        {
            throw job.Secrets.Error(problems);
        }
    }
}
