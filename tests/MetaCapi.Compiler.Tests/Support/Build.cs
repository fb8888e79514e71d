using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;
using MetaCapi.Compiler.Incremental;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace MetaCapi.Compiler.Tests;

/// <summary>A project's build: the generator, then the C# compiler with every warning on and no optimization.</summary>
internal sealed class Build
{
    private static readonly CSharpCompilation Empty = CSharpCompilation.Create(
        "Shop",
        [],
        HostAssemblies.Files
            .Where(file => file.Key.StartsWith("System", StringComparison.Ordinal) || file.Key is "MetaCapi.Sdk" or "MetaCapi.Compiler.Tests" or "Events")
            .Select(file => MetadataReference.CreateFromFile(file.Value)),
        new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable, warningLevel: 9999, checkOverflow: true));

    private readonly Compilation _output;

    public Build(params IEnumerable<(string Path, string Text)> files)
        : this(Compile(files), files)
    {
    }

    public Build(Compilation input, IEnumerable<(string Path, string Text)> files)
    {
        Driver = CreateDriver(files.Where(file => !IsCSharp(file)).Select(file => new YamlText(file.Path, file.Text))).RunGeneratorsAndUpdateCompilation(input, out _output, out var diagnostics);
        Assert.Null(Driver.GetRunResult().Results[0].Exception);
        Diagnostics = [.. diagnostics.Where(found => !found.IsSuppressed).Select(Reported.From).Order()];
    }

    public GeneratorDriver Driver { get; }

    public IReadOnlyList<Reported> Diagnostics { get; }

    public static CSharpCompilation Compile(params IEnumerable<(string Path, string Text)> files) =>
        Empty.AddSyntaxTrees(files.Where(IsCSharp).Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)));

    public static GeneratorDriver CreateDriver(IEnumerable<AdditionalText> texts, bool tracksSteps = false) => CSharpGeneratorDriver.Create(
        [new MapperGenerator().AsSourceGenerator()], texts, driverOptions: new GeneratorDriverOptions(default, tracksSteps));

    /// <summary>The declaration of a mapper in the global namespace.</summary>
    public static string Mapper(string name, Type row, string mapping) => $"[MetaCapi.CapiMapper<{NameOf(row)}>(\"{mapping}\")] public sealed partial class {name};\n";

    public void AssertCompiles() => AssertClean(_output.GetDiagnostics());

    public Assembly Load()
    {
        using var image = new MemoryStream();
        AssertClean(_output.Emit(image).Diagnostics);
        image.Position = 0;
        return new AssemblyLoadContext(null).LoadFromStream(image);
    }

    private static void AssertClean(IEnumerable<Diagnostic> diagnostics)
    {
        var problems = diagnostics.Where(found => found.Severity >= DiagnosticSeverity.Warning).ToList();
        if (problems.Count > 0)
        {
            Assert.Fail($"{string.Join("\n", problems.Take(10))}\n{problems[0].Location.SourceTree}");
        }
    }

    private static bool IsCSharp((string Path, string Text) file) => file.Path.EndsWith(".cs", StringComparison.Ordinal);

    private static string NameOf(Type type) => !type.IsGenericType
        ? type.FullName.Replace('+', '.')
        : $"{type.FullName.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(NameOf))}>";
}

internal sealed class YamlText(string path, string text) : AdditionalText
{
    public override string Path => path;

    public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
}

/// <summary>A diagnostic of either host.</summary>
internal sealed record Reported(string Path, int Line, int Column, string Id, bool IsError, string Message) : IComparable<Reported>
{
    public static Reported From(MappingDiagnostic found) => new(found.Path, found.Line, found.Column, found.Id, found.IsError, found.Message);

    public static Reported From(Diagnostic found)
    {
        var place = found.Location.GetLineSpan();
        return new(place.Path, place.StartLinePosition.Line + 1, place.StartLinePosition.Character + 1, found.Id, found.Severity == DiagnosticSeverity.Error, found.GetMessage(CultureInfo.InvariantCulture));
    }

    public int CompareTo(Reported other) => string.CompareOrdinal(ToString(), other.ToString());

    public override string ToString() => $"{Path}({Line:D5},{Column:D5}): {Id}: {Message}";
}
