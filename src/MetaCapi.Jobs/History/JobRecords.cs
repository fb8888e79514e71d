using MetaCapi.Jobs.Positions;

namespace MetaCapi.Jobs.History;

/// <summary>All that a store holds of one job, whoever ran it.</summary>
internal sealed class JobRecords(IJobStore store, string job, string? watermarkColumn)
{
    public Task<IReadOnlyList<RunRecord>> ReadRunsAsync(CancellationToken cancellationToken) => RunHistory.ReadAsync(store, job, cancellationToken);

    /// <summary>The one that was saved last comes first.</summary>
    public async Task<IReadOnlyList<SavedPosition>> ReadPositionsAsync(CancellationToken cancellationToken) =>
        [.. (await FindPositionsAsync(cancellationToken).ConfigureAwait(false)).Values.Select(SavedPosition.Parse).OrderByDescending(saved => saved.SavedAt)];

    /// <summary>Each goes under its lock, since a run under way would save it again.</summary>
    /// <returns>How many there were.</returns>
    /// <exception cref="RunLockedException">A run has one of them.</exception>
    public async Task<int> ForgetPositionsAsync(CancellationToken cancellationToken)
    {
        var positions = await FindPositionsAsync(cancellationToken).ConfigureAwait(false);
        foreach (var name in positions.Keys)
        {
            var held = await store.LockAsync(name, cancellationToken).ConfigureAwait(false);
            await using (held.ConfigureAwait(false))
            {
                await store.WriteRecordAsync(name, null, cancellationToken).ConfigureAwait(false);
            }
        }

        return positions.Count;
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
