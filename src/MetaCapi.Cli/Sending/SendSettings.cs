using MetaCapi.Jobs.Definition;

namespace MetaCapi.Cli;

/// <summary>What <see cref="SendFlags"/> and the environment say. A pixel or token that neither gave is empty in <paramref name="Client"/>.</summary>
internal sealed record SendSettings(CapiOptions Client)
{
    private static readonly Dictionary<string, string> FlagOf = new()
    {
        [nameof(CapiOptions.PixelId)] = "--pixel-id (or META_PIXEL_ID)",
        [nameof(CapiOptions.AccessToken)] = "META_ACCESS_TOKEN",
        [nameof(CapiOptions.ApiVersion)] = "--api-version",
        [nameof(CapiOptions.Endpoint)] = "--endpoint",
        [nameof(CapiOptions.BatchSize)] = "--batch-size",
        [nameof(CapiOptions.MaxConcurrency)] = "--concurrency",
        [nameof(CapiOptions.MaxRetries)] = "--max-retries",
        [nameof(CapiOptions.RequestTimeout)] = "--timeout",
    };

    /// <summary>Whether the pixel is from the command line rather than the environment.</summary>
    public bool NamesPixel { get; init; }

    public bool NamesOutput { get; init; }

    public bool UsesSandbox { get; init; }

    public bool UsesCluster { get; init; }

    public string? StatePath { get; init; }

    public string? RejectsPath { get; init; }

    /// <summary>The job file, as it was named.</summary>
    public string? JobPath { get; init; }

    /// <summary>Whether the job has a store of its own that is no file.</summary>
    public bool HasSharedState { get; init; }

    /// <summary>Whether the job's next run reads again what an outage kept back.</summary>
    public bool KeepsPosition { get; init; }

    public string? TokenFile { get; init; }

    /// <summary>Null for the default.</summary>
    public TimeSpan? MaxOutage { get; init; }

    public ResultFormat Output { get; init; }

    /// <summary>Empty for the job's own destinations, which a <c>META_PIXEL_ID</c> that happens to be set must not divert.</summary>
    public string PixelIdFor(JobDefinition? job) => NamesPixel || job is not { Destinations.Count: > 0 } ? Client.PixelId : "";

    /// <summary>The two files that a send writes. Neither may be the other, or one of the <paramref name="inputs"/>.</summary>
    public (string? State, string? Rejects) FilesToWrite(IReadOnlyList<string> inputs)
    {
        var rejects = RejectsPath is null ? null : FilePaths.ToWrite(RejectsPath, "--rejects", inputs);
        return (StatePath is null ? null : FilePaths.ToWrite(StatePath, "--state", [.. inputs, rejects ?? ""]), rejects);
    }

    /// <summary>Throws a <see cref="UsageException"/> that names each wrong or missing option.</summary>
    public void Check(bool needsPixel, bool needsToken = true)
    {
        var lacksToken = Client.AccessToken == "";
        var options = Client.Copy();
        options.AccessToken = lacksToken ? "judged-below" : Client.AccessToken;
        var problems = options.Validate(needsPixel)
            .Select(wrong => (wrong with { Name = FlagOf.GetValueOrDefault(wrong.Name, wrong.Name) }).ToString())
            .ToList();
        if (lacksToken && needsToken)
        {
            problems.Add("There is no access token. Set META_ACCESS_TOKEN, or name a file with --access-token-file. To try without one, pass --sandbox.");
        }

        if (problems.Count > 0)
        {
            throw new UsageException(string.Join(" ", problems));
        }
    }
}
