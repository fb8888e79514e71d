using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Results;

/// <summary>What a job needs to give a transform's mistake a place in its file.</summary>
/// <param name="Kind">The diagnostic.</param>
/// <param name="Message">What is wrong.</param>
/// <param name="Token">The token at fault, if it is one that was given.</param>
/// <param name="Details">Mistakes that have a place of their own, such as the C# compiler's.</param>
internal sealed record TransformMistake(ProblemKind Kind, string Message, string? Token, IReadOnlyList<Problem> Details)
{
    public static JobException Of(ProblemKind kind, string message, string? token = null, IReadOnlyList<Problem>? details = null) =>
        new(string.Join('\n', [message, .. (details ?? []).Select(detail => detail.ToString())]))
        {
            Mistake = new TransformMistake(kind, message, token, details ?? []),
            DiagnosticLines = [.. Enumerable.Range(1, details?.Count ?? 0)],
        };
}
