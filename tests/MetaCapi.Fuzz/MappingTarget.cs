using System.Text;
using MetaCapi.Compiler;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Registry;
using Microsoft.CodeAnalysis.CSharp;

namespace MetaCapi.Fuzz;

/// <summary>Any text, as a mapping or a registry, gives diagnostics and well-formed C#.</summary>
internal static class MappingTarget
{
    public static void Run(byte[] input)
    {
        var source = new SourceFile("fuzz.capi.yaml", Encoding.UTF8.GetString(input));
        var registry = RegistryReader.Read(source).Entries;
        var file = MappingPipeline.Check(source);
        var linked = MappingPipeline.Link(file, registry, [.. MappingPipeline.CodeNamedBy(file, registry).Select(location => FoundCode.Missing(location, "Not here."))]);
        var mapper = MappingPipeline.Emit(linked, new MapperDeclaration(null, new(["class Mapper"]), RowShape.Table(null)));
        if (CSharpSyntaxTree.ParseText(mapper.Source).GetDiagnostics().FirstOrDefault() is { } error)
        {
            throw new InvalidOperationException(error.ToString());
        }
    }
}
