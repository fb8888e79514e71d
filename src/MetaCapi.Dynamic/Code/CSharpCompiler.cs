using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Reflection.Metadata;
using System.Runtime.CompilerServices;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Symbols;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace MetaCapi.Dynamic;

/// <summary>Runs Roslyn. Nothing outside this class and <see cref="RowTypes"/> names its types, so a run that needs no compiling never loads it.</summary>
internal static class CSharpCompiler
{
    private const string Usings =
        "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq; "
        + "global using System.Net.Http; global using System.Threading; global using System.Threading.Tasks;";

    private static readonly ConcurrentDictionary<string, MetadataReference> HostFiles = new();
    private static readonly ConditionalWeakTable<Assembly, MetadataReference> Loaded = [];
    private static readonly CSharpCompilationOptions Options = new(
        OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release, deterministic: true, nullableContextOptions: NullableContextOptions.Annotations, concurrentBuild: false);

    public static CSharpCompilation Create(CodeUnit unit)
    {
        var loaded = HostAssemblies.WithDependencies(unit.Assemblies).ToDictionary(assembly => assembly.GetName().Name!, Refer);
        var references = HostAssemblies.Files
            .Where(file => !loaded.ContainsKey(file.Key) && (unit.SeesApplication || HostAssemblies.ForMappers.Contains(file.Key)))
            .Select(file => HostFiles.GetOrAdd(file.Value, path => AssemblyMetadata.CreateFromFile(path).GetReference(filePath: path)))
            .Concat(loaded.Values)
            .Concat(unit.References
                .Where(path => AssemblyName.GetAssemblyName(path).Name is { } name && !loaded.ContainsKey(name) && !HostAssemblies.Files.ContainsKey(name))
                .Select(path => MetadataReference.CreateFromFile(path)));
        var sources = unit.SeesApplication ? unit.Sources.Append(new SourceFile("usings.g.cs", Usings)) : unit.Sources;
        return CSharpCompilation.Create("MetaCapi.Compiled", sources.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)), references, Options);
    }

    /// <summary>The unit's assembly; null after reporting its errors.</summary>
    public static byte[]? Emit(CodeUnit unit, ProblemList problems)
    {
        using var image = new MemoryStream();
        var result = Create(unit).Emit(image);
        Report(result.Diagnostics, problems);
        return result.Success ? image.ToArray() : null;
    }

    /// <summary>Looks up steps' methods, and reports the errors of their files.</summary>
    public static IReadOnlyList<FoundCode> FindSteps(CodeUnit unit, IEnumerable<CodeLocation> locations, ProblemList problems)
    {
        var compilation = Create(unit);
        Report(unit.Sources.Count > 0 ? compilation.GetDiagnostics() : [], problems);
        return [.. locations.Select(location => CodeFinder.Find(location, compilation))];
    }

    private static void Report(IEnumerable<Diagnostic> diagnostics, ProblemList problems)
    {
        foreach (var error in diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error))
        {
            var place = error.Location.GetLineSpan();
            var at = place.IsValid ? new Position(place.Path, place.StartLinePosition.Line + 1, place.StartLinePosition.Character + 1, 0, 0) : Position.StartOf("references");
            problems.Add(ProblemKind.BadCode, at, $"{error.Id}: {Names.Printable(error.GetMessage(CultureInfo.InvariantCulture))}");
        }
    }

    // From memory, since a loaded assembly need not have a file.
    private static unsafe MetadataReference Refer(Assembly assembly) => Loaded.GetValue(assembly, static assembly => assembly.TryGetRawMetadata(out var metadata, out var length)
        ? AssemblyMetadata.Create(ModuleMetadata.CreateFromMetadata((nint)metadata, length)).GetReference(display: assembly.GetName().Name)
        : throw new MappingException($"Compiled code cannot refer to {assembly.GetName().Name}, which was built in memory by reflection."));
}
