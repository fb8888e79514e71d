using MetaCapi.Jobs.Positions;

namespace MetaCapi.Jobs.History;

/// <summary>All that a store holds of one job, whoever ran it.</summary>
internal sealed class JobRecords(IJobStore store, string job, string? watermarkColumn)
{
    /// <summary>One lock covers all of a job's positions: their rows may overlap, and a ledger does not see what is in flight.</summary>
    public static string LockOf(string job) => $"job {job}";

    public Task<IReadOnlyList<RunRecord>> ReadRunsAsync(CancellationToken cancellationToken) => RunHistory.ReadAsync(store, job, cancellationToken);

    /// <summary>The one that was saved last comes first.</summary>
    public async Task<IReadOnlyList<SavedPosition>> ReadPositionsAsync(CancellationToken cancellationToken) =>
        [.. (await FindPositionsAsync(cancellationToken).ConfigureAwait(false)).Values.Select(SavedPosition.Parse).OrderByDescending(saved => saved.SavedAt)];

    /// <summary>It takes the job's lock, since a run under way would save its position again.</summary>
    /// <returns>How many there were.</returns>
    /// <exception cref="RunLockedException">The job is running.</exception>
    public async Task<int> ForgetPositionsAsync(CancellationToken cancellationToken)
    {
        var held = await store.LockAsync(LockOf(job), cancellationToken).ConfigureAwait(false);
        await using (held.ConfigureAwait(false))
        {
            var positions = await FindPositionsAsync(cancellationToken).ConfigureAwait(false);
            foreach (var name in positions.Keys)
            {
                await store.WriteRecordAsync(name, null, cancellationToken).ConfigureAwait(false);
            }

            return positions.Count;
        }
    }

    private async Task<Dictionary<string, string>> FindPositionsAsync(CancellationToken cancellationToken)
    {
        var positions = (await store.ReadRecordsAsync(PositionOwner.PositionsOf(job), cancellationToken).ConfigureAwait(false)).ToDictionary();
        foreach (var rehearsal in new[] { null, "loopback" })
        {
            if (new PositionOwner(job, watermarkColumn, rehearsal, [], []).OwnerlessName is { } name
                && await store.ReadRecordAsync(name, cancellationToken).ConfigureAwait(false) is { } ownerless)
            {
                positions[name] = ownerless;
            }
        }

        return positions;
    }
}
