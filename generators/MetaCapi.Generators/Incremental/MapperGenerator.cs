using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Registry;
using MetaCapi.Compiler.Symbols;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace MetaCapi.Compiler.Incremental;

/// <summary>Hosts the compiler in the build. This is wiring only: each file travels alone, so an edit reruns only what it touches.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class MapperGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var yaml = context.AdditionalTextsProvider
            .Where(static file => HasSuffix(file.Path, ""))
            .Select(static (file, cancellation) => new SourceFile(file.Path, file.GetText(cancellation)?.ToString() ?? ""));

        var registries = yaml.Where(static file => RegistryReader.IsRegistry(file.Path)).Select(static (file, _) => RegistryReader.Read(file));
        var entries = registries.Collect().Select(static (all, _) => new EquatableArray<RegistryEntry>(all.SelectMany(registry => registry.Entries)));
        var mappings = yaml.Where(static file => !RegistryReader.IsRegistry(file.Path)).Select(static (file, _) => MappingPipeline.Check(file)).WithTrackingName(Stages.Check);

        // The only step that sees the compilation. Its result changes only when a step's signature does.
        var code = mappings.Collect().Combine(entries)
            .Select(static (all, _) => new EquatableArray<CodeLocation>(all.Left.SelectMany(file => MappingPipeline.CodeNamedBy(file, all.Right)).Distinct()))
            .Combine(context.CompilationProvider)
            .Select(static (named, _) => new EquatableArray<FoundCode>(named.Left.Select(location => CodeFinder.Find(location, named.Right))));
        var linked = mappings.Combine(entries.Combine(code))
            .Select(static (file, _) => MappingPipeline.Link(file.Left, file.Right.Left, file.Right.Right))
            .WithTrackingName(Stages.Link);

        var jobs = context.SyntaxProvider
            .ForAttributeWithMetadataName("MetaCapi.CapiMapperAttribute`1", static (node, _) => node is TypeDeclarationSyntax, MapperRequest.Read)
            .Where(static request => request is not null)
            .Combine(linked.Collect())
            .Select(static (request, _) => MapperJob.Match(request.Left!, request.Right));
        var mappers = jobs.Select(static (job, _) => (job.Request.HintName, Mapper: job.Run())).WithTrackingName(Stages.Emit);

        // Apart from the problems, whose positions move when a comment is added.
        var sources = mappers.Select(static (emitted, _) => (emitted.HintName, emitted.Mapper.Source)).Where(static file => file.Source != "").WithTrackingName(Stages.Source);
        context.RegisterSourceOutput(sources, static (output, file) => output.AddSource(file.HintName, file.Source));
        context.RegisterSourceOutput(mappers.Select(static (emitted, _) => emitted.Mapper.Problems), Reporting.Report);
        context.RegisterSourceOutput(registries.Select(static (registry, _) => registry.Problems), Reporting.Report);
        context.RegisterSourceOutput(linked.Combine(jobs.Select(static (job, _) => job.File).Collect()).Select(static (file, _) => ProblemsOf(file.Left, file.Right)), Reporting.Report);
    }

    private static bool HasSuffix(string path, string kind) =>
        path.EndsWith(kind + ".yaml", StringComparison.OrdinalIgnoreCase) || path.EndsWith(kind + ".yml", StringComparison.OrdinalIgnoreCase);

    // YAML that is neither named like a mapping nor by a mapper belongs to some other tool.
    private static EquatableArray<Problem> ProblemsOf(LinkedFile file, IEnumerable<LinkedFile?> named) =>
        HasSuffix(file.File.Path, ".capi") || named.Contains(file) ? file.Problems : EquatableArray<Problem>.Empty;
}

/// <summary>The names under which the pipeline's steps can be tracked.</summary>
internal static class Stages
{
    public const string Check = nameof(Check), Link = nameof(Link), Emit = nameof(Emit), Source = nameof(Source);
}
