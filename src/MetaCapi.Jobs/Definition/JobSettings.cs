using MetaCapi.Jobs.Sources;

namespace MetaCapi.Etl;

/// <summary>What a program brings to the loading of a job.</summary>
public sealed class JobSettings
{
    /// <summary>Values that replace those tokens in every transform that takes them.</summary>
    public IReadOnlyDictionary<string, string> Tokens { get; init; } = new Dictionary<string, string>();

    /// <summary>Values that set those parameters in every query that has them.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();

    /// <summary>Your own sources, by the names that the job gives under <c>from_code</c>.</summary>
    public IReadOnlyDictionary<string, IRowSource> Sources { get; init; } = new Dictionary<string, IRowSource>();

    internal Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    /// <summary>Where compiled mappings and transforms are kept between runs.</summary>
    internal string? CacheFolder { get; init; }

    internal FileWait FileWait { get; init; } = FileWait.Unattended;

    /// <summary>For a command that reads no row, and so can do without the program's own sources.</summary>
    internal bool ReadsNoRows { get; init; }
}
