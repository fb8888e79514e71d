using System.Diagnostics;
using MetaCapi.CompilerServices;

namespace MetaCapi;

/// <summary>MetaCapi's own code threw while it mapped a row. No change to the row is known to help, so the send stops.</summary>
internal sealed class SdkFaultException(long row, Exception fault) : InvalidOperationException(
    $"MetaCapi itself failed with {fault.GetType().Name} while it mapped row {row}. The row is not to blame. Please report this, with the mapping.", fault)
{
    // These take cells and never call a row's getters, a collection or a user's step.
    private static readonly string[] OwnTypes = [typeof(EventWriter).FullName!, typeof(Steps).FullName!, typeof(Concatenation).FullName!, typeof(CellItems).FullName!];
    private static readonly string[] OwnNamespaces = ["MetaCapi.Values.", "MetaCapi.Parsing.", "MetaCapi.Normalization.", "MetaCapi.Hashing."];

    // The methods of those types that do.
    private static readonly string[] RowReaders = [nameof(EventWriter.TryBind), nameof(Steps.Read), nameof(Steps.Each)];

    /// <summary>Whether an exception from a mapper passed through our code. Asking the stack costs nothing until something throws.</summary>
    public static bool IsCause(Exception error) =>
        new StackTrace(error).GetFrames().Select(DiagnosticMethodInfo.Create).Any(method => method is not null && IsOwn(method));

    private static bool IsOwn(DiagnosticMethodInfo method) => method.DeclaringTypeName is { } type
        && !RowReaders.Contains(method.Name)
        && (OwnTypes.Contains(type) || OwnNamespaces.Any(name => type.StartsWith(name, StringComparison.Ordinal)));
}
