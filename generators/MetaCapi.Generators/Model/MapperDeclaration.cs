namespace MetaCapi.Compiler.Model;

/// <summary>The partial type that generated code completes.</summary>
/// <param name="Namespace">Null for the global namespace.</param>
/// <param name="Types">Declarations such as <c>partial class Outer&lt;T&gt;</c>, from the outermost to the mapper.</param>
/// <param name="Row">The row type.</param>
internal sealed record MapperDeclaration(string? Namespace, EquatableArray<string> Types, RowShape Row);
