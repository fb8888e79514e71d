using MetaCapi.Catalogue;
using MetaCapi.Compiler;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Registry;
using MetaCapi.CompilerServices;
using MetaCapi.Dynamic;
using MetaCapi.Etl;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Mappers;

/// <summary>A job's mapping, or else the mode that its columns choose. It is compiled once the columns are known.</summary>
internal class JobMapping(SourceFile? file, IReadOnlyList<string> registries, string? cacheFolder, Secrets secrets)
{
    private readonly Lock _lock = new();
    private readonly Lazy<Mapping?> _rules = new(() => file is null ? null : MappingPipeline.Check(file).Mapping);
    private (string Key, JobMapper Mapper)? _latest;

    public SourceFile? File => file;

    public Secrets Secrets => secrets;

    /// <summary>Null without a mapping, or if it cannot be read at all.</summary>
    public Mapping? Rules => _rules.Value;

    /// <summary>Null for UTC.</summary>
    public string? TimeZone => Rules?.Settings.TimeZone;

    /// <summary>How its <c>culture</c> writes dates and amounts.</summary>
    public Spelling Spelling => new MappingSettings(culture: Rules?.Settings.Culture).Spelling;

    public CompileOptions Options => new()
    {
        Path = file?.Path ?? "",
        AllowSteps = true,
        Registries = StandsAlone && registries.Count == 0 && HasSteps ? RegistriesIn(Path.GetDirectoryName(file!.Path)!) : registries,
        CacheFolder = cacheFolder,
    };

    /// <summary>Whether no job file has checked it, or names its registries.</summary>
    private bool StandsAlone { get; init; }

    private bool HasSteps => Rules?.CustomSteps.Any() ?? false;

    /// <summary>The mapping of a job without a file. Unless some are named, its registries are those beside it.</summary>
    /// <exception cref="InvalidMappingException">The file cannot be read.</exception>
    public static JobMapping Open(string? path, IReadOnlyList<string> registries, string? cacheFolder)
    {
        var problems = new ProblemList();
        var file = path is null ? null : UserFiles.Read(path, problems) ?? throw new InvalidMappingException(MappingDiagnostic.From(problems));
        var mapping = new JobMapping(file, registries, cacheFolder, new Secrets()) { StandsAlone = true };

        // In a process that has just started, this and opening the source are each worth a core.
        _ = Task.Run(() => mapping.Rules);
        return mapping;
    }

    public static string[] RegistriesIn(string folder) =>
    [
        .. Directory.GetFiles(folder == "" ? "." : folder).Where(RegistryReader.IsRegistry)
            .Select(path => Path.Combine(folder, Path.GetFileName(path))).Order(StringComparer.Ordinal),
    ];

    /// <summary>
    /// Whether a value is sent hashed, or should be, so that nothing stored may hold it raw. A transform may rename a column before
    /// the mapping hashes it, so the column's name and the value itself have a say too.
    /// </summary>
    public bool IsPersonal(string column, string? value)
    {
        var name = Names.Fold(column);
        var hashed = Rules?.HashedColumnNames
            ?? FieldCatalogue.All.Where(field => field.IsHashed).SelectMany(field => field.Aliases.Append(field.Name).Append(field.Path));
        return name is "em" or "ph" || ContactNames.MayMatch(name) || value?.Contains('@', StringComparison.Ordinal) == true
            || hashed.Any(wanted => ColumnMatch.Of(wanted, column, 0) is not null);
    }

    /// <summary>A column as this mapping reads it. Without a mapping, a column that is named as a field is read as that field.</summary>
    public MappedColumn Describe(ColumnReader column, TableSource rows) => new(column, rows.Columns, Rules ?? DraftFor(rows.Columns));

    /// <summary>The table's columns, and after them the keys that the mapping reads and its first rows lack.</summary>
    public IReadOnlyList<string> ColumnsFor(TableSource rows) =>
        AbsentKeys.Of(Rules?.ColumnNames ?? [], rows) is [_, ..] absent ? [.. rows.Columns, .. absent] : rows.Columns;

    /// <summary>A feed's runs, and a worker's partitions, share a mapper for as long as their columns stay the same.</summary>
    /// <exception cref="MappingException">It does not fit the columns.</exception>
    public virtual JobMapper For(TableSource rows, string? actionSource)
    {
        // JSON without rows has no columns. A mapping that nothing has checked is still compiled, for its mistakes.
        if (rows.Columns.Count == 0 && (!StandsAlone || (file is null && rows.Sample.Count == 0)))
        {
            return new JobMapper(new NoColumns(), []);
        }

        var key = string.Join('\0', [$"{rows.HasOptionalColumns}", actionSource, .. rows.Columns]);
        lock (_lock)
        {
            if (_latest?.Key != key)
            {
                _latest = (key, file is null ? ByMode(rows, actionSource) : ByMapping(file, rows));
            }

            return _latest.Value.Mapper;
        }
    }

    private static Mapping? DraftFor(IReadOnlyList<string> columns)
    {
        // In structured mode a field is a member of a column, and a job names it by its path.
        var names = ModeMapper.ModeOf(columns) == MappingMode.Flat
            ? columns
            : [.. FieldCatalogue.All.Select(field => field.Path).Where(path => ColumnReader.Find(path, columns) is not null)];
        return MappingPipeline.Check(new SourceFile("", DraftWriter.Write(MappingDraft.FromNames(names)))).Mapping;
    }

    private JobMapper ByMapping(SourceFile mapping, TableSource rows)
    {
        var columns = ColumnsFor(rows);
        var mapper = MappingCompiler.Compile(mapping.Text, columns, Options);
        return new JobMapper(mapper, columns)
        {
            Absent = [.. columns.Skip(rows.Columns.Count)],
            Warnings = mapper.Warnings,
            Reads = column => Rules!.ColumnNames.Any(name => ColumnMatch.Of(name, column, 0) is not null),
            HasSteps = HasSteps,
        };
    }

    private JobMapper ByMode(TableSource rows, string? actionSource)
    {
        var mapper = ModeMapper.Create(rows.Columns, new ModeOptions { ActionSource = actionSource, CacheFolder = cacheFolder });
        return new JobMapper(mapper, rows.Columns) { Reads = column => !mapper.UnusedColumns.Contains(column) };
    }

    private sealed class NoColumns : IEventMapper<TableRow>
    {
        public void Map(TableRow row, EventWriter writer) => writer.Fail(null, ErrorCode.MalformedRow, "the row has no columns");
    }
}
