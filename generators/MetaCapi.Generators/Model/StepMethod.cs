using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Compiler.Model;

/// <summary>What a host found at a <see cref="CodeLocation"/>: the overloads there, or why there are none.</summary>
internal sealed record FoundCode(CodeLocation Location, EquatableArray<StepMethod> Methods, string? Problem = null)
{
    public ProblemKind ProblemKind { get; init; } = ProblemKind.StepNotFound;

    public static FoundCode Missing(CodeLocation location, string problem) => new(location, EquatableArray<StepMethod>.Empty, problem);
}

/// <summary>A user's method. Type names are C# without nullable marks, such as <c>string</c> or <c>System.Span&lt;char&gt;</c>.</summary>
/// <param name="FullName">The name for a call.</param>
/// <param name="Obstacle">Why generated code cannot call it, if so.</param>
/// <param name="ReturnType">The type of its result.</param>
/// <param name="Parameters">Its parameters, in order.</param>
internal sealed record StepMethod(string FullName, string? Obstacle, string ReturnType, EquatableArray<StepParameter> Parameters);

internal sealed record StepParameter(string Name, string Type, bool IsOptional);
