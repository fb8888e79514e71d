using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Etl;
using MetaCapi.Jobs.Gates;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Definition;

/// <summary>A job after its checks. Paths are full. The tool's <c>send</c> and <c>preview</c> make one without a file.</summary>
internal sealed class JobDefinition
{
    public Position At { get; init; } = Position.StartOf("");

    public string Name { get; init; } = "";

    /// <summary>Empty for a job without a file.</summary>
    public string Path { get; init; } = "";

    public bool HasFile => Path != "";

    /// <summary>A digest of the texts of the job, its registries and its mapping, before any variable is filled in.</summary>
    public string Fingerprint { get; init; } = "";

    /// <summary>What else decides its events.</summary>
    public JobIngredients Ingredients { get; init; } = new([], []);

    /// <summary>What it was loaded with.</summary>
    public JobSettings Settings { get; init; } = new();

    /// <summary>The tokens, parameters and variables that choose its rows.</summary>
    public IReadOnlyList<Choice> Choices { get; init; } = [];

    public Secrets Secrets => Mapping.Secrets;

    public required SourceDefinition? Source { get; init; }

    public IReadOnlyDictionary<string, SourceDefinition> Tables { get; init; } = new Dictionary<string, SourceDefinition>();

    public IReadOnlyList<TableTransform> Transforms { get; init; } = [];

    /// <summary>The <c>schema</c> and then the <c>quality</c> rules.</summary>
    public IReadOnlyList<QualityRule> Rules { get; init; } = [];

    public IReadOnlyList<string> PrimaryKey { get; init; } = [];

    public required JobMapping Mapping { get; init; }

    public IReadOnlyList<JobDestination> Destinations { get; init; } = [];

    public StateDefinition? State { get; init; }

    public string? RejectsPath { get; init; }

    public IReadOnlyList<Problem> Warnings { get; init; } = [];

    /// <summary>Whether a rule can stop the job, so that all rows are checked before the first is sent. A partition checks only its own.</summary>
    public bool HasGate => Rules.Any(rule => rule.CanStopTheJob);

    /// <summary>Why partitions could give another result than one run over the whole source; null when they cannot.</summary>
    public string? WhyItNeedsAllRows
    {
        get
        {
            if (Source is null)
            {
                return "it has no source to split";
            }

            if (Transforms.Select(transform => transform.Code).FirstOrDefault(code => code.WhyItNeedsAllRows is not null) is { } code)
            {
                return Secrets.Scrub($"{code.Name} needs all rows: {code.WhyItNeedsAllRows}");
            }

            return Rules.FirstOrDefault(rule => rule.NeedsAllRows) is { } rule
                ? Secrets.Scrub($"the rule on line {rule.At.Line} needs all rows: it is {rule.Demand}")
                : null;
        }
    }

    /// <summary>The destinations of a run. A pixel that is given for it replaces the job's, but keeps its token if it is one of them.</summary>
    public IReadOnlyList<JobDestination> DestinationsFor(string? pixelId) => string.IsNullOrEmpty(pixelId)
        ? Destinations
        : [Destinations.FirstOrDefault(own => own.Pixel.Id == pixelId) ?? new JobDestination(At, pixelId, null, [])];

    /// <summary>Whose position a run with this client's pixel and endpoint reads and moves.</summary>
    public PositionOwner OwnerFor(CapiOptions client)
    {
        var destinations = DestinationsFor(client.PixelId);
        string[] pixels = [.. destinations.Select(destination => destination.Column is { } column ? $"of '{column.Text}'" : destination.Pixel.Id!)];
        return new PositionOwner(Name, Source?.Watermark?.Column.Text, client.Rehearsal, pixels, Choices)
        {
            IsJobsOwn = destinations.SequenceEqual(Destinations) && Settings.Tokens.Count + Settings.Parameters.Count == 0,
        };
    }

    public IEnumerable<Problem> MissingFiles(bool withSource) =>
        Tables.Values.Prepend(withSource ? Source : null).Select(source => source?.MissingFile()).OfType<Problem>();

    public JobException Error(ProblemKind kind, Position at, string message) => Secrets.Error(kind, at, message);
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
