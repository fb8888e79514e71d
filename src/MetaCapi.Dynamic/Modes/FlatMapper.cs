using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>Flat mode: the mapping that is drafted from the columns' names, with no guesses, and compiled like any other.</summary>
internal sealed class FlatMapper : IEventMapper<TableRow>, IDisposable
{
    public const string NoEventId = "Without an event_id column, Meta counts an event twice when it is resent or the Pixel sends it too.";

    private readonly CompiledMapper<TableRow> _compiled;
    private readonly DefaultActionSource _actionSource;
    private readonly int _actionSourceColumn;

    public FlatMapper(List<string> columns, DefaultActionSource actionSource, string? cacheFolder)
    {
        var draft = MappingDraft.FromNames(columns);
        var source = draft.Find(DefaultActionSource.Name);
        draft.Set(source is null ? new DraftRule(DefaultActionSource.Name, []) { Literal = actionSource.Value } : source with { Literal = actionSource.Value });
        if (Lacks(draft) is [_, ..] lacks)
        {
            throw new MappingException($"With no mapping, the columns must be named as fields, and there is none for {string.Join(", or for ", lacks)}. Name the columns so, or write a mapping.");
        }

        try
        {
            _compiled = MappingCompiler.Compile(DraftWriter.Write(draft), columns, new CompileOptions { CacheFolder = cacheFolder });
        }
        catch (InvalidMappingException invalid)
        {
            // Their places are in a text that the user has never seen.
            throw new MappingException("The columns make no valid event. " + string.Join(" ", invalid.Diagnostics.Where(found => found.IsError).Select(Reword)));
        }

        _actionSource = actionSource;
        _actionSourceColumn = source is null ? -1 : columns.IndexOf(source.Columns[0]);
        UnusedColumns = [.. draft.UnusedColumns];
        if (source is null)
        {
            actionSource.MarkNeeded();
        }
    }

    public IReadOnlyList<string> UnusedColumns { get; }

    public IEnumerable<string> Warnings => _compiled.Warnings.Select(Reword);

    public void Map(TableRow row, EventWriter writer)
    {
        ((IEventMapper<TableRow>)_compiled).Map(row, writer);
        if (_actionSourceColumn >= 0 && row.Problem is null && _actionSourceColumn < row.Columns.Count && row[_actionSourceColumn].IsMissing)
        {
            _actionSource.MarkNeeded();
        }
    }

    public void Dispose() => _compiled.Dispose();

    private static string Reword(MappingDiagnostic diagnostic) => diagnostic.Problem.Kind == ProblemKind.NoEventId ? NoEventId : diagnostic.Message;

    private static List<string> Lacks(MappingDraft draft)
    {
        string[] required = ["event_name", "event_time"];
        var lacks = required.Where(field => draft.Find(field) is null)
            .Select(field => Names.Misspelling(field, draft.UnusedColumns, 2) is { } near ? $"{field} (is {Names.Quote(near)} meant?)" : field)
            .ToList();
        return draft.IdentifiesCustomers ? lacks : [.. lacks, "a match key such as email, phone or external_id"];
    }
}
