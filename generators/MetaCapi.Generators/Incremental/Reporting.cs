using System.Collections.Concurrent;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace MetaCapi.Compiler.Incremental;

/// <summary>Turns problems into the build's diagnostics.</summary>
internal static class Reporting
{
    private static readonly ConcurrentDictionary<ProblemKind, DiagnosticDescriptor> Descriptors = new();

    public static void Report(SourceProductionContext context, EquatableArray<Problem> problems)
    {
        foreach (var (kind, at, message) in problems)
        {
            var lines = new LinePositionSpan(new LinePosition(at.Line - 1, at.Column - 1), new LinePosition(at.Line - 1, at.Column - 1 + at.Length));
            context.ReportDiagnostic(Diagnostic.Create(Descriptors.GetOrAdd(kind, Describe), Location.Create(at.Path, new TextSpan(at.Offset, at.Length), lines), message));
        }
    }

    private static DiagnosticDescriptor Describe(ProblemKind kind) => new(
        kind.Id,
        kind.Title,
        "{0}",
        "MetaCapi",
        kind.IsError ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
        isEnabledByDefault: true,
        helpLinkUri: "docs/diagnostics.md#" + kind.Id.ToLowerInvariant());
}
