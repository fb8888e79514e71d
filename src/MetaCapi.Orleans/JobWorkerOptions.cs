using System.Collections.ObjectModel;
using MetaCapi.Etl;

namespace MetaCapi.Orleans;

/// <summary>How a silo runs partitions.</summary>
public sealed record JobWorkerOptions
{
    /// <summary>
    /// The client's settings. The token serves destinations that have none of their own, and by default comes from the silo's
    /// <c>META_ACCESS_TOKEN</c>. A pixel serves jobs that name none. <see cref="CapiOptions.MaxConcurrency"/> bounds the whole silo.
    /// </summary>
    public CapiOptions Client { get; init; } = new();

    /// <summary>How many partitions the silo runs at once, over all jobs. The default is 2, so that one sends while the next one opens.</summary>
    public int MaxPartitions { get; init; } = 2;

    /// <summary>The silo's own sources, as <see cref="JobSettings.Sources"/> has the submitter's.</summary>
    public IReadOnlyDictionary<string, IRowSource> Sources { get; init; } = ReadOnlyDictionary<string, IRowSource>.Empty;

    /// <summary>For runs that are submitted with a <see cref="JobOptions.Store"/>: this silo's way to that same store.</summary>
    public IJobStore? Store { get; init; }

    /// <summary>The silo's own ledger, copy of the rejects and callback. Partitions use them at the same time.</summary>
    internal SendOptions Send { get; init; } = new();

    internal bool IgnoresJobTokens { get; init; }

    internal string? CacheFolder { get; init; }

    internal JobWorkerOptions CheckedCopy()
    {
        // Without a token of its own, the silo takes one from its environment or from each job.
        var client = Client.Copy();
        client.AccessToken = Client.AccessToken == "" ? "given-later" : Client.AccessToken;
        var problems = client.Validate(needsPixel: false)
            .Select(problem => $"{nameof(Client)}.{problem}")
            .Concat(MaxPartitions < 1 ? [$"{nameof(MaxPartitions)} must be 1 or more."] : [])
            .ToList();
        return problems.Count == 0 ? this with { Client = Client.Copy() } : throw new ArgumentException(string.Join(" ", problems));
    }
}
