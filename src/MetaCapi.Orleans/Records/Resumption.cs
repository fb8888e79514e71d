namespace MetaCapi.Orleans;

/// <summary>Fits a new run to the checkpoints of the last. Each partition checks for itself that its rows are still those of its checkpoint.</summary>
internal static class Resumption
{
    public static JobRecord Of(JobRecord run, JobRecord last)
    {
        if (last.Request.Fingerprint != run.Request.Fingerprint || run.Request.DifferencesFrom(last.Request.Ingredients) is not null
            || last.Partitions.All(plan => plan.Start is null))
        {
            return run;
        }

        var partitions = run.Partitions[0] switch
        {
            { KeyColumn: not null } => Ranges(run.Partitions, last.Partitions),
            { Files.Count: > 0 } => Files(run.Partitions, last.Partitions),
            _ => [.. run.Partitions.Select(plan => last.Partitions.FirstOrDefault(plan.HasSameRowsAs) ?? plan)],
        };

        // The malformed rows of the tables are among one partition's rows, and moving them would spoil the checkpoints of two.
        var reporter = partitions.FindIndex(last.Partitions[last.TableReporter].HasSameRowsAs);
        return run with { Partitions = partitions, TableReporter = reporter >= 0 ? reporter : Math.Max(0, partitions.FindIndex(plan => plan.Start is null)) };
    }

    // New rows move every quantile. The stored ranges still cover all keys, since the outer ones are open.
    private static List<PartitionPlan> Ranges(IReadOnlyList<PartitionPlan> planned, IReadOnlyList<PartitionPlan> stored) =>
        [.. stored[0].KeyColumn == planned[0].KeyColumn ? stored : planned];

    // One more file moves the edges of all groups after it, so stored groups that are still whole stay together.
    private static List<PartitionPlan> Files(IReadOnlyList<PartitionPlan> planned, IReadOnlyList<PartitionPlan> stored)
    {
        var places = planned.SelectMany(plan => plan.Files).Distinct().Index().ToDictionary(file => file.Item, file => file.Index);
        var kept = stored.Where(plan => plan.Start is not null && plan.Files.Count > 0 && plan.Files.All(places.ContainsKey)).ToList();
        var covered = kept.SelectMany(plan => plan.Files).ToHashSet();
        var rest = planned.Select(plan => Without(plan, covered)).Where(plan => plan.Files.Count > 0);
        return kept.Count == 0 ? [.. planned] : [.. kept.Concat(rest).OrderBy(plan => places[plan.Files[0]])];
    }

    private static PartitionPlan Without(PartitionPlan plan, HashSet<string> files) =>
        plan.Files.Any(files.Contains) ? plan with { Name = $"part of {plan.Name}", Files = [.. plan.Files.Where(file => !files.Contains(file))] } : plan;
}
