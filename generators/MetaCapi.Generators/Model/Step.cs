using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Model;

internal abstract class Step(Position at)
{
    public Position At => at;

    public bool Is(StepSpec spec) => (this as BuiltInStep)?.Spec == spec;
}

internal sealed class BuiltInStep(Position at, StepSpec spec) : Step(at)
{
    public StepSpec Spec => spec;
}

/// <summary>A user's method, named directly by <see cref="Code"/> or through a registry by <see cref="Name"/>.</summary>
internal sealed class CustomStep(Position at) : Step(at)
{
    public CodeLocation? Code { get; init; }

    public YamlScalar? Name { get; init; }

    public YamlScalar? Version { get; init; }

    public IReadOnlyList<YamlEntry> Tokens { get; init; } = [];
}

/// <summary>Where a user's method is: by its full name, or in a source file (with its path resolved).</summary>
internal sealed record CodeLocation(string? Module, string? File, string Function = CodeLocation.DefaultFunction)
{
    public const string DefaultFunction = "ApplyTransform";

    public override string ToString() => Module ?? $"{Function} in {Path.GetFileName(File)}";
}
