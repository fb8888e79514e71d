using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Dynamic;

/// <summary>An error or a warning about a mapping, as the build would give it.</summary>
public sealed class MappingDiagnostic
{
    internal MappingDiagnostic(Problem problem) => Problem = problem;

    /// <summary>Its id, such as <c>CAPI004</c>.</summary>
    public string Id => Problem.Kind.Id;

    /// <summary>False for a warning, with which the mapping is still sent as written.</summary>
    public bool IsError => Problem.Kind.IsError;

    /// <summary>The file that it is about.</summary>
    public string Path => Problem.At.Path;

    /// <summary>The line; the first is 1.</summary>
    public int Line => Problem.At.Line;

    /// <summary>The column; the first is 1.</summary>
    public int Column => Problem.At.Column;

    /// <summary>What is wrong, and how to mend it.</summary>
    public string Message => Problem.Message;

    internal Problem Problem { get; }

    /// <summary>The form that builds use: <c>file(line,col): error CAPI004: message</c>.</summary>
    public override string ToString() => Problem.ToString();

    internal static MappingDiagnostic[] From(ProblemList problems) => [.. problems.InFileOrder().Select(problem => new MappingDiagnostic(problem))];
}
