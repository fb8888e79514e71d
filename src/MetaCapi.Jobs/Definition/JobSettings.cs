namespace MetaCapi.Etl;

/// <summary>What a host brings to the loading of a job.</summary>
internal sealed record JobSettings
{
    /// <summary>Tokens for every transform that takes them.</summary>
    public IReadOnlyDictionary<string, string> Tokens { get; init; } = new Dictionary<string, string>();

    public Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    /// <summary>Where compiled mappings and transforms are kept between runs.</summary>
    public string? CacheFolder { get; init; }
}
