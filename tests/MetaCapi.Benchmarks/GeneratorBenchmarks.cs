using BenchmarkDotNet.Attributes;
using MetaCapi.Compiler.Incremental;
using MetaCapi.Tests;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace MetaCapi.Benchmarks;

/// <summary>The generator in a warm compiler, on a project with 100 mappings.</summary>
public class GeneratorBenchmarks
{
    private const int Mappings = 100;

    private readonly AdditionalText[] _files;
    private readonly AdditionalText _edited;
    private readonly Compilation _compilation;
    private readonly GeneratorDriver _afterFirstRun;

    public GeneratorBenchmarks()
    {
        var yaml = Repository.Read("tests/cases/reference.capi.yaml");
        _files = [.. Enumerable.Range(0, Mappings).Select(index => new Text($"/project/m{index}.capi.yaml", yaml.Replace("Purchase", $"Event{index}")))];
        _edited = new Text(_files[0].Path, yaml);
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path));
        var mappers = Enumerable.Range(0, Mappings).Select(index => CSharpSyntaxTree.ParseText($"[MetaCapi.CapiMapper<{typeof(Order).FullName}>(\"m{index}.capi.yaml\")] partial class Mapper{index};"));
        _compilation = CSharpCompilation.Create("Project", mappers, references);
        _afterFirstRun = AllMappings();
        if (_afterFirstRun.GetRunResult() is not { GeneratedTrees.Length: Mappings, Diagnostics: [] })
        {
            throw new InvalidOperationException("The mappings did not all generate.");
        }
    }

    [Benchmark]
    public GeneratorDriver AllMappings() => CSharpGeneratorDriver.Create([new MapperGenerator().AsSourceGenerator()], _files).RunGenerators(_compilation);

    [Benchmark]
    public GeneratorDriver OneEdited() => _afterFirstRun.ReplaceAdditionalText(_files[0], _edited).RunGenerators(_compilation);

    private sealed class Text(string path, string text) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
    }
}
