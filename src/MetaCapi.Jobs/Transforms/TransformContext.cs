using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Transforms;

/// <summary>One application of a transform: the tables that it may read, the rows that go around it, and what must be closed after it.</summary>
internal sealed class TransformContext(string name, TableSource? input, IReadOnlyList<string> tableNames, Func<string, TableSource> openTable) : IDisposable
{
    private readonly List<IDisposable> _owned = input is null ? [] : [input];
    private readonly List<SetAsideRow> _setAside = [];

    public SourceContext Source { get; } = new(name);

    public TableSource? Input => input;

    public IReadOnlyList<string> TableNames => tableNames;

    public CancellationToken Cancellation { get; init; }

    /// <summary>The mapping's <c>timezone</c>; null for UTC.</summary>
    public string? TimeZone { get; init; }

    /// <summary>Gives <see cref="RejectedRow.Key"/> for a row that the transform failed on.</summary>
    public Func<TableRow, IReadOnlyDictionary<string, string?>?>? KeyOf { get; init; }

    /// <summary>Whether the same tables must give their result in the same order each time, so that a run can resume at a row number.</summary>
    public bool NeedsRepeatableOrder { get; init; }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public TableSource OpenTable(string table) => Own(openTable(table));

    /// <summary>The rows that are not malformed. The others are set aside.</summary>
    public IEnumerable<TableRow> SoundRows(TableSource table)
    {
        foreach (var row in table)
        {
            Cancellation.ThrowIfCancellationRequested();
            if (row.Fault is not { } fault)
            {
                yield return row;
            }
            else
            {
                _setAside.Add(row as SetAsideRow ?? new SetAsideRow(fault, null));
            }
        }

        foreach (var note in table.Notes)
        {
            Source.Notes.Add(note);
        }
    }

    /// <summary>Sets a row aside, by its number among its table's sound rows. Only a row of the input has a key.</summary>
    public void Fail(string table, TableRow row, long number, RowFault fault) => _setAside.Add(new SetAsideRow(
        fault with { Reason = $"{Source.At($"{Catalogue.Names.Printable(table)} row", number)}: {fault.Reason}" },
        table == TransformCode.Input ? KeyOf?.Invoke(row) : null));

    /// <summary>The transform's rows, followed by those that were set aside.</summary>
    public TableSource Finish(RowReader rows)
    {
        var result = TableSource.From(rows, Source);
        return result.WithRows(Rows(), owned: this);

        IEnumerable<TableRow> Rows()
        {
            foreach (var row in result)
            {
                yield return row;
            }

            foreach (var row in _setAside)
            {
                yield return row.In(result.Columns);
            }
        }
    }

    public void Dispose()
    {
        foreach (var resource in Enumerable.Reverse(_owned))
        {
            resource.Dispose();
        }

        _owned.Clear();
    }
}
