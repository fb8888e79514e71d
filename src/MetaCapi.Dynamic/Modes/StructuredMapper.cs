using MetaCapi.Catalogue;
using MetaCapi.CompilerServices;

namespace MetaCapi.Dynamic;

/// <summary>Structured mode: each column that is named as an event field is that field, objects included.</summary>
internal sealed class StructuredMapper : IEventMapper<TableRow>
{
    private readonly string[] _fields;
    private readonly ColumnSet _columns;
    private readonly DefaultActionSource _actionSource;

    public StructuredMapper(IReadOnlyList<string> columns, DefaultActionSource actionSource)
    {
        _actionSource = actionSource;
        _fields = [.. FieldCatalogue.Event.Children.Select(field => field.Name).Where(field => columns.Any(column => Names.Match(column, field)))];
        _columns = new ColumnSet(_fields);

        // Binding the required columns too reports those that are missing, with their near matches.
        var used = new ColumnSet([.. _fields.Union(["event_name", "event_time"])]).Bind(columns).Select(match => match.Ordinal).ToHashSet();
        UnusedColumns = [.. columns.Where((_, ordinal) => !used.Contains(ordinal))];
        if (!_fields.Contains(DefaultActionSource.Name))
        {
            actionSource.MarkNeeded();
        }
    }

    public IReadOnlyList<string> UnusedColumns { get; }

    public IEnumerable<string> Warnings => _fields.Contains("event_id") ? [] : [FlatMapper.NoEventId];

    public void Map(TableRow row, EventWriter writer)
    {
        writer.Use(MappingSettings.Default);
        if (!writer.TryBind(_columns, row, out var cells))
        {
            return;
        }

        for (var i = 0; i < _fields.Length; i++)
        {
            writer.WriteMember(_fields[i], cells[i], FieldCatalogue.Event);
        }

        _actionSource.WriteIfMissing(writer);
    }
}
