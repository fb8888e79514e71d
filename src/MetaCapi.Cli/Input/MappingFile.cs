using MetaCapi.Catalogue;
using MetaCapi.Compiler;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Registry;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>A mapping as the tool compiles it: cached, and free to call the user's own steps.</summary>
/// <param name="Yaml">The mapping's text.</param>
/// <param name="Options">How to compile it.</param>
/// <param name="Reads">The columns that it reads, as it spells them.</param>
/// <param name="HasSteps">Whether it calls the user's code.</param>
internal sealed record MappingFile(string Yaml, CompileOptions Options, IReadOnlyList<string> Reads, bool HasSteps)
{
    /// <summary>Its rules; null if it could not be read at all.</summary>
    public Mapping? Rules { get; private init; }

    /// <exception cref="InvalidMappingException">The file cannot be read.</exception>
    public static MappingFile Read(string path, IReadOnlyList<string> registries)
    {
        var problems = new ProblemList();
        var file = UserFiles.Read(path, problems) ?? throw new InvalidMappingException(MappingDiagnostic.From(problems));
        var mapping = MappingPipeline.Check(file).Mapping;
        var hasSteps = mapping?.CustomSteps.Any() ?? false;
        var options = new CompileOptions
        {
            Path = path,
            AllowSteps = true,
            Registries = registries.Count > 0 || !hasSteps ? registries : RegistriesIn(Path.GetDirectoryName(path)!),
            CacheFolder = CodeCache.DefaultFolder,
        };
        return new(file.Text, options, mapping?.ColumnNames ?? [], hasSteps) { Rules = mapping };
    }

    /// <summary>The table's columns, and after them the keys that the mapping reads and no JSON row has.</summary>
    public IReadOnlyList<string> ColumnsOf(TableSource table) => AbsentKeys.Of(Reads, table) is [_, ..] absent ? [.. table.Columns, .. absent] : table.Columns;

    public bool IsRead(string column) => Reads.Any(name => ColumnMatch.Of(name, column, 0) is not null);

    public static string[] RegistriesIn(string folder) =>
        [.. Directory.GetFiles(folder == "" ? "." : folder).Where(RegistryReader.IsRegistry).Select(file => Path.Combine(folder, Path.GetFileName(file))).Order(StringComparer.Ordinal)];
}
