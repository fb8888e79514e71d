namespace MetaCapi.Dynamic;

/// <summary>A mapping has errors. The message lists them, one to a line.</summary>
public sealed class InvalidMappingException : MappingException
{
    internal InvalidMappingException(IReadOnlyList<MappingDiagnostic> diagnostics)
        : base(string.Join(Environment.NewLine, diagnostics.Where(diagnostic => diagnostic.IsError))) => Diagnostics = diagnostics;

    /// <summary>The errors and the warnings, in the order of their places.</summary>
    public IReadOnlyList<MappingDiagnostic> Diagnostics { get; }
}
