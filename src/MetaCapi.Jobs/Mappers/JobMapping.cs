using MetaCapi.Catalogue;
using MetaCapi.Compiler;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Dynamic;

namespace MetaCapi.Etl;

/// <summary>The mapper of one run.</summary>
/// <param name="Mapper">Null for rows without columns.</param>
/// <param name="Columns">The table's columns, and after them any keys that the mapping reads and the rows lack.</param>
/// <param name="Notes">What the user should know. Mapping rows may add more.</param>
internal sealed record JobMapper(IEventMapper<TableRow>? Mapper, IReadOnlyList<string> Columns, Func<IEnumerable<string>> Notes);

/// <summary>A job's mapping, or else the mode that its columns choose. It is checked with the job, and compiled once the columns are known.</summary>
internal sealed class JobMapping(SourceFile? file, CompileOptions options, Secrets secrets)
{
    private readonly Lock _lock = new();
    private readonly Lazy<Mapping?> _checked = new(() => file is null ? null : MappingPipeline.Check(file).Mapping);
    private (string Key, JobMapper Mapper)? _latest;

    public SourceFile? File => file;

    /// <summary>Null for UTC.</summary>
    public string? TimeZone => _checked.Value?.Settings.TimeZone;

    public static JobMapping Read(JobFile job, YamlScalar? name, IReadOnlyList<SourceFile> registries)
    {
        var file = name is null ? null : job.ReadText(job.Resolve(name), name.At);
        var options = new CompileOptions
        {
            Path = file?.Path ?? "",
            AllowSteps = true,
            Registries = [.. registries.Select(registry => registry.Path)],
            CacheFolder = job.Settings.CacheFolder,
        };
        job.Problems.AddRange(file is null ? [] : MappingCompiler.Check(file.Text, columns: null, options).Select(diagnostic => diagnostic.Problem));
        return new JobMapping(file, options, job.Variables.Secrets);
    }

    /// <summary>
    /// Whether a value is sent hashed, or should be, so that nothing stored may hold it raw. A transform may rename a column before
    /// the mapping hashes it, so the column's name and the value itself have a say too.
    /// </summary>
    public bool IsPersonal(string column, string? value)
    {
        var name = Names.Fold(column);
        var hashed = _checked.Value?.HashedColumnNames
            ?? FieldCatalogue.All.Where(field => field.IsHashed).SelectMany(field => field.Aliases.Append(field.Name).Append(field.Path));
        return name is "em" or "ph" || ContactNames.MayMatch(name) || value?.Contains('@', StringComparison.Ordinal) == true
            || hashed.Any(wanted => ColumnMatch.Of(wanted, column, 0) is not null);
    }

    /// <summary>A column as this mapping reads it. Without a mapping, a column that is named as a field is read as that field.</summary>
    public MappedColumn Describe(ColumnReader column, TableSource rows) => new(column, rows.Columns, _checked.Value ?? DraftFor(rows.Columns));

    /// <summary>A feed's runs, and a worker's partitions, share a mapper for as long as their columns stay the same.</summary>
    public JobMapper For(TableSource rows, string? actionSource)
    {
        if (rows.Columns.Count == 0)
        {
            return new JobMapper(null, [], () => []);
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
        var absent = AbsentKeys.Of(_checked.Value?.ColumnNames ?? [], rows);
        string[] columns = [.. rows.Columns, .. absent];
        try
        {
            var mapper = MappingCompiler.Compile(mapping.Text, columns, options);
            string[] notes =
            [
                .. mapper.Warnings.Select(warning => secrets.Scrub(warning.Problem).ToString()),
                .. absent.Select(key => $"None of the first rows has {Names.Quote(key)}, so a row counts as having no value there unless it brings that key."),
            ];
            return new JobMapper(mapper, columns, () => notes);
        }
        catch (InvalidMappingException exception)
        {
            throw secrets.Error(exception);
        }
    }

    private JobMapper ByMode(TableSource rows, string? actionSource)
    {
        var mapper = ModeMapper.Create(rows.Columns, new ModeOptions { ActionSource = actionSource, CacheFolder = options.CacheFolder });
        var mode = $"The job has no mapping, so its rows are read in {mapper.Mode.ToString().ToLowerInvariant()} mode."
            + (mapper.UnusedColumns.Count == 0 ? "" : $" Unused columns: {string.Join(", ", mapper.UnusedColumns.Select(Names.Quote))}.");
        return new JobMapper(mapper, [.. rows.Columns], () => mapper.Warnings.Prepend(mode).Append(mapper.ActionSourceNote).OfType<string>().Select(secrets.Scrub));
    }
}
