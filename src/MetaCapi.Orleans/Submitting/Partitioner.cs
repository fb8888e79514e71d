using System.Globalization;
using MetaCapi.Etl;

namespace MetaCapi.Orleans;

/// <summary>Splits a job's source into the files of its pattern, or ranges of its query's key.</summary>
internal static class Partitioner
{
    /// <summary>The job's record lists them all, and is written again as each starts.</summary>
    private const int MostPartitions = 1000;
    private const int DefaultRanges = 24;

    public static IReadOnlyList<PartitionPlan> Split(JobDefinition job, CancellationToken cancellationToken)
    {
        if (job.WhyItNeedsAllRows is { } reason)
        {
            throw job.Error(JobProblems.BadJob, job.At, $"The job cannot be split over a cluster, because {reason}. Run it on one machine, or do that part in the source's query.");
        }

        try
        {
            return JobPreflight.MissingFiles(job, partition: null).ToList() is [_, ..] missing ? throw job.Secrets.Error(missing)
                : job.Source!.IsQuery ? Ranges(job, job.Source, cancellationToken)
                : Files(job, job.Source.ListFiles());
        }
        catch (SourceException error)
        {
            throw job.Secrets.Error(error);
        }
    }

    private static PartitionPlan[] Files(JobDefinition job, IReadOnlyList<string> files) =>
    [
        .. files.Chunk(((files.Count - 1) / MostPartitions) + 1)
            .Select(paths => new PartitionPlan(job.Secrets.Scrub(Path.GetFileName(paths[0])) + (paths.Length > 1 ? $" and {paths.Length - 1} more" : "")) { Files = paths }),
    ];

    private static PartitionPlan[] Ranges(JobDefinition job, SourceDefinition source, CancellationToken cancellationToken)
    {
        var key = source.PartitionBy?.Text ?? (job.PrimaryKey is [var only] ? only
            : throw job.Error(JobProblems.BadJob, source.At, "A cluster splits a query by ranges of a column. Name a unique one under 'partition_by'."));

        // The quantiles give ranges of like size whatever the key's type, for one pass over it.
        var count = Math.Min(source.Partitions ?? DefaultRanges, MostPartitions);
        var fractions = string.Join(",", Enumerable.Range(1, count - 1).Select(part => ((double)part / count).ToString("R", CultureInfo.InvariantCulture)));
        using var quantiles = source.Select($"unnest(percentile_disc('{{{fractions}}}'::float8[]) WITHIN GROUP (ORDER BY {SourceDefinition.Column(key)}))::text AS bound", "", [], cancellationToken);
        var scratch = new Scratch();
        string?[] bounds = [null, .. quantiles.Select(row => CellValues.TextOf(row[0], scratch)).OfType<string>().Distinct(), null];
        return bounds.Any(bound => job.Mapping.IsPersonal(key, bound))
            ? throw job.Error(JobProblems.BadJob, source.PartitionBy?.At ?? source.At, "The bounds of the ranges are stored, so they cannot be email addresses, phone numbers or anything else that is sent hashed. Name another id under 'partition_by'.")
            : [.. bounds.Skip(1).Select((before, index) => new PartitionPlan($"range {index + 1} of {bounds.Length - 1}") { KeyColumn = key, From = bounds[index], Before = before })];
    }
}
