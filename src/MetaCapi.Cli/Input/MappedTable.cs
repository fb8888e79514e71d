using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>An open table and the mapper for its rows. It owns both.</summary>
internal sealed class MappedTable(TableSource source, IEventMapper<TableRow> mapper, IReadOnlyList<string> columns, Func<string, bool> isRead) : IDisposable
{
    public TableSource Source => source;

    public IEventMapper<TableRow> Mapper => mapper;

    public IReadOnlyList<string> Columns => columns;

    /// <summary>The ordinals of the columns that the mapper may read.</summary>
    public int[] ReadOrdinals => [.. Enumerable.Range(0, columns.Count).Where(ordinal => isRead(columns[ordinal]))];

    /// <summary>Whether the mapper calls the user's code, which may not expect several threads.</summary>
    public bool HasSteps { get; private init; }

    public IEnumerable<TableRow> Rows => mapper switch
    {
        ModeMapper when source.HasOptionalColumns => source.Select(new LateConsent().Guard),
        _ => columns == source.Columns ? source : source.Select(new AbsentKeys(columns).Widen),
    };

    /// <summary>What was assumed so far. Reading may add more.</summary>
    public IEnumerable<string> Notes => mapper is ModeMapper { ActionSourceNote: { } note } ? [.. source.Notes, note + " --action-source sets another."] : source.Notes;

    /// <summary>Mapping rows may add more.</summary>
    public IEnumerable<string> Warnings => (mapper as ModeMapper)?.Warnings ?? [];

    public static MappedTable ByMapping(TableSource source, MappingFile file, Messages messages)
    {
        var columns = file.ColumnsOf(source);
        var mapper = MappingCompiler.Compile(file.Yaml, columns, file.Options);
        messages.Diagnostics(mapper.Warnings);
        if (columns.Count > source.Columns.Count && source.Sample.Count > 0)
        {
            messages.Warning($"None of the first {Words.Count(source.Sample.Count, "row")} has {Words.List([.. columns.Skip(source.Columns.Count)])}, so a row counts as having no value there unless it brings that key.");
        }

        return new MappedTable(source, mapper, columns, file.IsRead) { HasSteps = file.HasSteps };
    }

    public static MappedTable ByMode(TableSource source, string? actionSource, Messages messages)
    {
        // JSON without rows has no columns, and any mode maps it.
        var isEmpty = source is { Columns.Count: 0, Sample.Count: 0 };
        var options = new ModeOptions { ActionSource = actionSource is null ? null : DefaultActionSource.Parse(actionSource), CacheFolder = CodeCache.DefaultFolder };
        ModeMapper mapper;
        try
        {
            mapper = ModeMapper.Create(isEmpty ? [PayloadMapper.Column] : source.Columns, options);
        }
        catch (MappingException error)
        {
            throw new UsageException($"{error.Message} 'metacapi init' drafts one from the table.");
        }

        var unused = mapper.UnusedColumns.ToHashSet();
        var table = new MappedTable(source, mapper, source.Columns, column => !unused.Contains(column));
        if (!isEmpty)
        {
            messages.Note($"There is no mapping, so the table is read in {Words.Lower(mapper.Mode)} mode."
                + (unused.Count == 0 ? "" : $" Unused columns: {Words.List(mapper.UnusedColumns)}."));
            messages.NotesOnce(table.Notes);
            messages.WarningsOnce(table.Warnings);
        }

        return table;
    }

    public void Dispose()
    {
        source.Dispose();
        (mapper as IDisposable)?.Dispose();
    }
}
