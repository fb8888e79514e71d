using MetaCapi.Catalogue;
using MetaCapi.Compiler.Binding;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Emit;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Incremental;

/// <summary>A mapper with the one file that it names, so that other files' edits leave it cached.</summary>
internal sealed record MapperJob(MapperRequest Request, LinkedFile? File, Problem? Problem)
{
    public static MapperJob Match(MapperRequest request, IReadOnlyList<LinkedFile> files)
    {
        var name = request.MappingName;
        var isRelative = name.StartsWith(".", StringComparison.Ordinal) && name.TrimStart('.') is ['/' or '\\', ..];
        var wanted = isRelative ? SourceFile.Resolve(request.At.Path, name) : SourceFile.Normalize(name);
        var fitting = files
            .Where(file => file.File.NormalPath == wanted || (!isRelative && file.File.NormalPath.EndsWith("/" + wanted, StringComparison.Ordinal)))
            .GroupBy(file => file.File.NormalPath, (_, copies) => copies.First())
            .ToList();
        return fitting switch
        {
            [var only] => new MapperJob(request, only, null),
            [] => Failed(ProblemKind.MappingNotFound, $"The project has no mapping {Names.Quote(name)}." + (Names.Nearest(Path.GetFileName(wanted), files.Select(file => file.File.Name)) is { } nearest
                ? Names.Suggest(nearest)
                : " Files named *.capi.yaml are found by themselves; list any other under AdditionalFiles.")),
            _ => Failed(ProblemKind.AmbiguousMapping, $"{Names.Quote(name)} fits {string.Join(" and ", fitting.Select(file => Names.Quote(WithFolder(file.File, wanted))))}. Add the folder to the name."),
        };

        MapperJob Failed(ProblemKind kind, string message) => new(request, null, new Problem(kind, request.At, message));
    }

    /// <summary>The mapper's source, which is empty if the type cannot hold one.</summary>
    public EmittedMapper Run() => Request.Declaration is not { } mapper ? new EmittedMapper("", new([Request.Problem!]))
        : File is null ? new EmittedMapper(MapperEmitter.EmitBroken(mapper, Request.MappingName), new([Problem!]))
        : MappingPipeline.Emit(File, mapper);

    private static string WithFolder(SourceFile file, string name) =>
        string.Join("/", file.NormalPath.Split('/').AsEnumerable().Reverse().Take(name.Split('/').Length + 1).Reverse());
}
