using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Etl;

/// <summary>A job file after its checks. Paths are full.</summary>
internal sealed class JobDefinition
{
    public required Position At { get; init; }

    public required string Name { get; init; }

    public required string Path { get; init; }

    /// <summary>A digest of the texts of the job, its registries and its mapping, before any variable is filled in.</summary>
    public required string Fingerprint { get; init; }

    /// <summary>The tokens that it was loaded with.</summary>
    public required IReadOnlyDictionary<string, string> Tokens { get; init; }

    public required Secrets Secrets { get; init; }

    public required Func<string, string?> Environment { get; init; }

    public required SourceDefinition? Source { get; init; }

    public required IReadOnlyDictionary<string, SourceDefinition> Tables { get; init; }

    public required IReadOnlyList<TableTransform> Transforms { get; init; }

    /// <summary>The <c>schema</c> and then the <c>quality</c> rules.</summary>
    public required IReadOnlyList<QualityRule> Rules { get; init; }

    public required IReadOnlyList<string> PrimaryKey { get; init; }

    public required JobMapping Mapping { get; init; }

    public required IReadOnlyList<JobDestination> Destinations { get; init; }

    public required string? StatePath { get; init; }

    public required string? RejectsPath { get; init; }

    public required IReadOnlyList<Problem> Warnings { get; init; }

    /// <summary>Whether a rule can stop the job, so that all rows are checked before the first is sent. A partition checks only its own.</summary>
    public bool HasGate => Rules.Any(rule => rule.CanStopTheJob);

    /// <summary>Why partitions could give another result than one run over the whole source; null when they cannot.</summary>
    public string? WhyItNeedsAllRows => Source is null ? "it has no source to split"
        : Source.Watermark is not null ? "its watermark moves over all rows, in order"
        : Transforms.Select(transform => transform.Code).FirstOrDefault(code => code.WhyItNeedsAllRows is not null) is { } code
            ? Secrets.Scrub($"{code.Name} needs all rows: {code.WhyItNeedsAllRows}")
        : Rules.FirstOrDefault(rule => rule.NeedsAllRows) is { } rule ? Secrets.Scrub($"the rule on line {rule.At.Line} needs all rows: it is {rule.Demand}")
        : null;

    public JobException Error(ProblemKind kind, Position at, string message) => Secrets.Error([new Problem(kind, at, message)]);
}

/// <summary>A pixel, or the column that names one for each row. A class, since a record would print its secrets.</summary>
internal sealed class JobDestination(Position at, CapiPixel pixel, YamlScalar? column, IReadOnlyList<Problem> unsetSecrets)
{
    public Position At => at;

    public CapiPixel Pixel => pixel;

    public YamlScalar? Column => column;

    /// <summary>Variables that only a run which really sends must have.</summary>
    public IReadOnlyList<Problem> UnsetSecrets => unsetSecrets;
}
