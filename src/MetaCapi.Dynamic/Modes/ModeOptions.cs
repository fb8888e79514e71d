namespace MetaCapi.Dynamic;

/// <summary>The settings of a <see cref="ModeMapper"/>.</summary>
public sealed record ModeOptions
{
    /// <summary>The <c>action_source</c> of rows that have none. The default is <c>website</c>.</summary>
    public string? ActionSource { get; init; }

    /// <inheritdoc cref="CompileOptions.CacheFolder"/>
    public string? CacheFolder { get; init; }
}
