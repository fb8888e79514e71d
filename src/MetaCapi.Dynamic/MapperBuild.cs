using MetaCapi.Compiler;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Registry;

namespace MetaCapi.Dynamic;

/// <summary>Hosts the compiler for one mapping. Roslyn starts only for a typed row, a user's step, or code that is not in the cache.</summary>
internal sealed class MapperBuild
{
    private const string MapperName = "CompiledMapping";

    private readonly ProblemList _problems = new();
    private readonly CompileOptions _options;
    private readonly CodeUnit _unit;
    private readonly string _source = "";

    public MapperBuild(string yaml, Type rowType, IEnumerable<string>? columns, CompileOptions? options)
    {
        ArgumentNullException.ThrowIfNull(yaml);
        _options = options ?? new CompileOptions();
        var file = MappingPipeline.Check(new SourceFile(_options.Path, yaml));
        var registry = ReadRegistries();
        var hasSteps = file.Mapping?.CustomSteps.Any() ?? false;
        var locations = MappingPipeline.CodeNamedBy(file, registry).Distinct().ToList();
        var entries = registry.Where(entry => entry.Code is not null && locations.Contains(entry.Code)).ToList();

        _unit = new CodeUnit([]) { Assemblies = [.. _options.Assemblies, .. RowTypes.AssembliesOf(rowType)], SeesApplication = hasSteps || rowType != typeof(TableRow) };
        if (hasSteps && _options.AllowSteps)
        {
            _unit = _unit with
            {
                Sources = [.. locations.Select(location => location.File).OfType<string>().Distinct().Where(File.Exists).Select(path => UserFiles.Read(path, _problems)).OfType<SourceFile>()],
                References = [.. entries.SelectMany(entry => entry.References.Append(entry.Assembly).OfType<string>().Where(path => UserFiles.IsAssembly(path, entry.At, _problems))).Distinct()],
            };
        }

        // A method in an assembly that has been reported missing is not reported too.
        var lacksFiles = _problems.InFileOrder().Any(problem => problem.Kind == ProblemKind.StepNotFound);
        var linked = MappingPipeline.Link(file, registry, !_options.AllowSteps ? [.. locations.Select(Refuse)] : hasSteps ? CSharpCompiler.FindSteps(_unit, locations, _problems) : []);
        _problems.AddRange(linked.Problems.Where(problem => !lacksFiles || problem.Kind != ProblemKind.StepNotFound));
        if ((rowType == typeof(TableRow) ? RowShape.Table(columns) : RowTypes.ShapeOf(rowType, _unit, Position.StartOf(_options.Path), _problems)) is { } row)
        {
            var emitted = MappingPipeline.Emit(linked, new MapperDeclaration(null, new([$"public sealed class {MapperName}"]), row));
            _problems.AddRange(emitted.Problems);
            _source = emitted.Source;
        }
    }

    public IReadOnlyList<MappingDiagnostic> Diagnostics => MappingDiagnostic.From(_problems);

    public CompiledMapper<TRow> Load<TRow>()
    {
        var unit = _unit with { Sources = [new SourceFile($"{MapperName}.g.cs", _source), .. _unit.Sources] };
        var code = (_problems.HasErrors ? null : LoadedCode.Compile(unit, _options.CacheFolder, _problems)) ?? throw new InvalidMappingException(Diagnostics);
        return new CompiledMapper<TRow>((IEventMapper<TRow>)Activator.CreateInstance(code.Assembly.GetType(MapperName)!)!, code, _source, Diagnostics);
    }

    private static FoundCode Refuse(CodeLocation location) =>
        FoundCode.Missing(location, $"This host does not let a mapping call {location}. If the mapping is trusted, set CompileOptions.AllowSteps.") with { ProblemKind = ProblemKind.StepsNotAllowed };

    private List<RegistryEntry> ReadRegistries()
    {
        var registries = _options.Registries.Select(path => UserFiles.Read(path, _problems)).OfType<SourceFile>().Select(RegistryReader.Read).ToList();
        _problems.AddRange(registries.SelectMany(registry => registry.Problems));
        return [.. registries.SelectMany(registry => registry.Entries)];
    }
}
