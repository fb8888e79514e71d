using MetaCapi.Catalogue;
using MetaCapi.Compiler;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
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
            Registries = registries.Count > 0 || !hasSteps ? registries : RegistriesBeside(path),
            CacheFolder = CodeCache.DefaultFolder,
        };
        return new(file.Text, options, mapping is null ? [] : [.. mapping.Where.Select(condition => condition.Column.Name).Concat(ColumnsIn(mapping.Event)).Distinct()], hasSteps);
    }

    /// <summary>
    /// The table's columns, and after them the keys that the mapping reads and no JSON row has. Those are only missing values,
    /// unless a key that is not read looks like the one that was meant.
    /// </summary>
    public IReadOnlyList<string> ColumnsOf(TableSource table)
    {
        if (!table.HasOptionalColumns)
        {
            return table.Columns;
        }

        var unread = table.Columns.Where(column => !IsRead(column)).ToList();
        var absent = Reads.Where(name => ColumnMatch.Best(name, table.Columns).Count == 0 && Names.Nearest(name, unread) is null).ToList();

        // A mapping that finds nothing in the rows is for another table.
        return absent.Count == 0 || (absent.Count == Reads.Count && table.Columns.Count > 0) ? table.Columns : [.. table.Columns, .. absent];
    }

    public bool IsRead(string column) => Reads.Any(name => ColumnMatch.Of(name, column, 0) is not null);

    private static IEnumerable<string> ColumnsIn(Rule rule) => rule switch
    {
        EachRule each => [each.Collection.Name],
        ValueRule { Source: Column column } => [column.Name],
        _ => rule.Parts.SelectMany(ColumnsIn),
    };

    private static string[] RegistriesBeside(string path)
    {
        var folder = Path.GetDirectoryName(path)!;
        return [.. Directory.GetFiles(folder == "" ? "." : folder, "*.transforms.yaml").Select(file => Path.Combine(folder, Path.GetFileName(file))).Order(StringComparer.Ordinal)];
    }
}
