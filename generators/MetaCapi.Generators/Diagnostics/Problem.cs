using MetaCapi.Catalogue;

namespace MetaCapi.Compiler.Diagnostics;

/// <summary>An error or a warning, in a form that needs no Roslyn.</summary>
internal sealed record Problem(ProblemKind Kind, Position At, string Message)
{
    public override string ToString() => $"{Names.Printable(At.Path)}({At.Line},{At.Column}): {(Kind.IsError ? "error" : "warning")} {Kind.Id}: {Message}";
}

/// <summary>Collects problems, so that all of a file's are reported at once.</summary>
internal sealed class ProblemList
{
    // A set, since an alias repeats its anchor's mistakes.
    private readonly HashSet<Problem> _problems = [];

    public bool HasErrors => _problems.Any(problem => problem.Kind.IsError);

    public void Add(ProblemKind kind, Position at, string message) => _problems.Add(new Problem(kind, at, Names.Printable(message)));

    public void AddRange(IEnumerable<Problem> problems) => _problems.UnionWith(problems);

    public Model.EquatableArray<Problem> InFileOrder() => new(_problems
        .OrderBy(problem => problem.At.Path, StringComparer.Ordinal)
        .ThenBy(problem => (problem.At.Line, problem.At.Column))
        .ThenBy(problem => problem.Kind.Id + problem.Message, StringComparer.Ordinal));
}
