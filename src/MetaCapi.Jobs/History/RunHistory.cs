using System.Globalization;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.History;

/// <summary>A job's latest runs, as records of its store.</summary>
internal static class RunHistory
{
    public const int MostRuns = 50;

    /// <summary>The latest first.</summary>
    public static async Task<IReadOnlyList<RunRecord>> ReadAsync(IJobStore store, string job, CancellationToken cancellationToken)
    {
        var records = await store.ReadRecordsAsync(RunsOf(job), cancellationToken).ConfigureAwait(false);
        return [.. records.Values.Select(RunRecord.Parse).OfType<RunRecord>().OrderByDescending(run => run.StartedAt)];
    }

    /// <summary>No run fails for its history. A store that cannot take this fails the ledger too, which says so.</summary>
    public static async Task TryWriteAsync(IJobStore store, string job, RunRecord run)
    {
        try
        {
            var name = string.Create(CultureInfo.InvariantCulture, $"{RunsOf(job)}{run.StartedAt.UtcTicks:D19}-{TextDigest.Of([run.Owner])[..8]}");
            await store.WriteRecordAsync(name, run.ToJson()).ConfigureAwait(false);
            if (run.EndedAt is null)
            {
                var records = await store.ReadRecordsAsync(RunsOf(job)).ConfigureAwait(false);
                foreach (var old in records.Keys.Order(StringComparer.Ordinal).SkipLast(MostRuns))
                {
                    await store.WriteRecordAsync(old, null).ConfigureAwait(false);
                }
            }
        }
        catch (IOException)
        {
            // See above.
        }
    }

    private static string RunsOf(string job) => PositionOwner.RecordsOf(job) + "run/";
}
