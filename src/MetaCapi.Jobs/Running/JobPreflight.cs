using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Etl;

/// <summary>What can only be checked when a run starts, and still before its first row is read.</summary>
internal static class JobPreflight
{
    public static void Check(JobDefinition job, JobOptions options)
    {
        List<Problem> problems = [.. MissingFiles(job, options.Partition)];
        if (job.Source?.Watermark is { } watermark && options.Partition is null && (options.StatePath ?? job.StatePath) is null)
        {
            problems.Add(new Problem(JobProblems.BadJob, watermark.At, "A watermark needs a 'state' file to be kept in."));
        }

        if (options.Since is not null && job.Source?.Watermark is null)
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

    public static IEnumerable<Problem> MissingFiles(JobDefinition job, JobPartition? partition) =>
        job.Tables.Values.Prepend(partition is null ? job.Source : null).Select(source => source is { IsQuery: false } ? MissingFile(source) : null).OfType<Problem>();

    private static Problem? MissingFile(SourceDefinition source)
    {
        try
        {
            _ = source.ListFiles();
            return null;
        }
        catch (SourceException exception)
        {
            return new Problem(JobProblems.MissingFile, source.At, exception.Message);
        }
    }
}
