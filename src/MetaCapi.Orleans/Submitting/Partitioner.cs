using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Orleans;

/// <summary>Has a job's source split itself, and checks that its parts may be run alone and stored.</summary>
internal static class Partitioner
{
    public static void Check(JobDefinition job)
    {
        if (job.WhyItNeedsAllRows is { } reason)
        {
            throw job.Error(
                JobProblems.BadJob,
                job.At,
                $"The job cannot be split over a cluster, because {reason}. Run it on one machine, or do that part in the source's query.");
        }

        var source = job.Source!;
        if (source.Query is { PartitionBy: null })
        {
            throw job.Error(JobProblems.BadJob, source.At, "A cluster splits a query by ranges of a column. Name a unique one under 'partition_by'.");
        }
    }

    public static async Task<IReadOnlyList<PartitionPlan>> SplitAsync(JobDefinition job, string? position, CancellationToken cancellationToken)
    {
        var parts = await job.Source!.Rows.PlanAsync(position, cancellationToken).ConfigureAwait(false);
        return parts.Count == 0 ? [new PartitionPlan("the whole source")] : [.. parts.Select(part => ToPlan(job, part))];
    }

    private static PartitionPlan ToPlan(JobDefinition job, SourcePartition part)
    {
        var (source, plan) = (job.Source!, new PartitionPlan(job.Secrets.Scrub(part.Name)));
        if (source.Query?.PartitionBy is not { } key)
        {
            return source.Path is null ? plan with { Values = part.Values } : plan with { Files = [.. part.Values.OfType<string>()] };
        }

        const string Personal = "The bounds of the ranges are stored, so they cannot be email addresses, phone numbers or anything else that is sent hashed. "
            + "Name another id under 'partition_by'.";
        return part.Values.Any(bound => job.Mapping.IsPersonal(key, bound))
            ? throw job.Error(JobProblems.BadJob, source.PartitionBy?.At ?? source.At, Personal)
            : plan with { KeyColumn = key, From = part.Values[0], Before = part.Values[1] };
    }
}
