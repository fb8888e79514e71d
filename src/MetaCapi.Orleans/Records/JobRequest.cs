using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Orleans;

/// <summary>What a submitter asks for. It holds no secret, and a setting that is null is the worker's to choose.</summary>
internal sealed record JobRequest(string Path, string Fingerprint, IReadOnlyDictionary<string, string> Tokens)
{
    private static readonly CapiOptions Defaults = new();

    public IReadOnlyDictionary<string, string>? Parameters { get; init; }

    /// <summary>Digests of the submitter's variables and code, see <see cref="JobIngredients"/>. A stored request need not have them.</summary>
    public IReadOnlyDictionary<string, string>? Ingredients { get; init; }

    /// <summary>Whose position the submitter will move, if the job has one.</summary>
    public string? PositionOwner { get; init; }

    public string? Since { get; init; }

    /// <summary>The submitter's program has given a store, and so must the workers'.</summary>
    public bool UsesGivenStore { get; init; }

    public string? PixelId { get; init; }

    public string? ActionSource { get; init; }

    public Uri? Endpoint { get; init; }

    /// <summary>The endpoint is the submitter's own sandbox, which gets no real token.</summary>
    public bool UsesSandbox { get; init; }

    public string? TestEventCode { get; init; }

    public string? UploadTag { get; init; }

    public string? ApiVersion { get; init; }

    public int? BatchSize { get; init; }

    public int? MaxConcurrency { get; init; }

    public int? MaxRetries { get; init; }

    public TimeSpan? RequestTimeout { get; init; }

    public TimeSpan? MaxOutage { get; init; }

    public static JobRequest Of(JobDefinition job, JobOptions options) => new(job.Path, job.Fingerprint, job.Settings.Tokens)
    {
        Parameters = job.Settings.Parameters.Count == 0 ? null : job.Settings.Parameters,
        Ingredients = job.Ingredients.Digests(),
        PositionOwner = job.Source is { HasPosition: true } ? job.OwnerFor(options.Client).Id : null,
        Since = options.Since,
        UsesGivenStore = options.Store is not null,
        PixelId = string.IsNullOrEmpty(options.Client.PixelId) ? null : options.Client.PixelId,
        ActionSource = options.ActionSource,
        Endpoint = options.Client.Endpoint == Defaults.Endpoint ? null : options.Client.Endpoint,
        UsesSandbox = options.IgnoresJobTokens,
        TestEventCode = options.Client.TestEventCode,
        UploadTag = options.Client.UploadTag,
        ApiVersion = options.Client.ApiVersion == Defaults.ApiVersion ? null : options.Client.ApiVersion,
        BatchSize = options.Client.BatchSize == Defaults.BatchSize ? null : options.Client.BatchSize,
        MaxConcurrency = options.Client.MaxConcurrency == Defaults.MaxConcurrency ? null : options.Client.MaxConcurrency,
        MaxRetries = options.Client.MaxRetries == Defaults.MaxRetries ? null : options.Client.MaxRetries,
        RequestTimeout = options.Client.RequestTimeout == Defaults.RequestTimeout ? null : options.Client.RequestTimeout,
        MaxOutage = options.Send.MaxOutage,
    };

    /// <summary>The job grain's key. Requests that would send the same events to the same place share it.</summary>
    public string ToKey() => TextDigest.Of(
    [
        Path, PixelId, ActionSource, TestEventCode, UsesSandbox ? "sandbox" : Endpoint?.AbsoluteUri,
        .. Tokens.OrderBy(token => token.Key, StringComparer.Ordinal).Select(token => TextDigest.Of([token.Key, token.Value])),
        .. Parameters?.OrderBy(given => given.Key, StringComparer.Ordinal).Select(given => TextDigest.Of(["@", given.Key, given.Value])) ?? [],
    ])[..32];

    /// <summary>Names the variables and the code that are not as in this request; null if there are none, or if either side does not say.</summary>
    public string? DifferencesFrom(IReadOnlyDictionary<string, string>? ingredients)
    {
        var differing = Ingredients?.Where(own => ingredients is not null && ingredients.GetValueOrDefault(own.Key) != own.Value).Select(own => own.Key);
        return differing?.ToList() is [_, ..] names ? string.Join(", ", names) : null;
    }

    /// <exception cref="JobException">It would send the worker's token to a host that the worker did not choose.</exception>
    public CapiOptions ApplyTo(CapiOptions worker, JobDefinition job)
    {
        var client = worker.Copy();
        client.Endpoint = Endpoint is null || Endpoint.IsLoopback || Endpoint == worker.Endpoint ? Endpoint ?? worker.Endpoint
            : throw new JobException("A submitter may name only a loopback endpoint, or the workers' own. Start the workers with this one.");
        (client.AccessToken, client.AppSecret) = UsesSandbox ? ("no-token-needed", null) : (worker.AccessToken, worker.AppSecret);
        client.PixelId = PixelId ?? (job.Destinations.Count == 0 ? worker.PixelId : "");
        client.TestEventCode = TestEventCode ?? worker.TestEventCode;
        client.UploadTag = UploadTag ?? worker.UploadTag;
        client.ApiVersion = ApiVersion ?? worker.ApiVersion;
        client.BatchSize = BatchSize ?? worker.BatchSize;
        client.MaxConcurrency = Math.Min(MaxConcurrency ?? int.MaxValue, worker.MaxConcurrency);
        client.MaxRetries = MaxRetries ?? worker.MaxRetries;
        client.RequestTimeout = RequestTimeout ?? worker.RequestTimeout;
        client.ForwardsToMeta &= client.Endpoint == worker.Endpoint;
        return client;
    }
}
