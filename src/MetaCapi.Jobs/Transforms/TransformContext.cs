using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Transforms;

/// <summary>One application of a transform: the tables that it may read, the rows that go around it, and what must be closed after it.</summary>
internal sealed class TransformContext(string name, TableSource? input, IReadOnlyList<string> tableNames, Func<string, TableSource> openTable) : IDisposable
{
    private readonly List<IDisposable> _owned = input is null ? [] : [input];
    private readonly List<SetAsideRow> _setAside = [];
    private readonly Dictionary<string, RowFault> _firstFaults = new(StringComparer.OrdinalIgnoreCase);

    public SourceContext Source { get; } = new(name);

    public TableSource? Input => input;

    public IReadOnlyList<string> TableNames => tableNames;

    public CancellationToken Cancellation { get; init; }

    /// <summary>The mapping's <c>timezone</c>; null for UTC.</summary>
    public string? TimeZone { get; init; }

    /// <summary>That of the mapping's <c>culture</c>.</summary>
    public Spelling Spelling { get; init; }

    /// <summary>Gives <see cref="RejectedRow.Key"/> for a row that the transform failed on.</summary>
    public Func<TableRow, IReadOnlyDictionary<string, string?>?>? KeyOf { get; init; }

    /// <summary>Whether the same tables must give their result in the same order each time, so that a run can resume at a row number.</summary>
    public bool NeedsRepeatableOrder { get; init; }

    /// <summary>For each table that lacks rows so far, why the first was set aside.</summary>
    public IReadOnlyDictionary<string, RowFault> FirstFaults => _firstFaults;

    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public TableSource OpenTable(string table) => Own(openTable(table));

    /// <summary>The rows that are not malformed. The others are set aside.</summary>
    public IEnumerable<TableRow> SoundRows(string table, TableSource rows)
    {
        foreach (var row in rows)
        {
            Cancellation.ThrowIfCancellationRequested();
            if (row.Fault is not { } fault)
            {
                yield return row;
            }
            else
            {
                SetAside(table, row as SetAsideRow ?? new SetAsideRow(fault, null));
            }
        }

        foreach (var note in rows.Notes)
        {
            Source.Notes.Add(note);
        }
    }

    /// <summary>Sets a row aside, by its number among its table's sound rows. Only a row of the input has a key.</summary>
    public void Fail(string table, TableRow row, long number, RowFault fault) => SetAside(table, new SetAsideRow(
        fault with { Reason = $"{Source.At($"{Catalogue.Names.Printable(table)} row", number)}: {fault.Reason}" },
        table == TransformCode.Input ? KeyOf?.Invoke(row) : null));

    /// <summary>The transform's rows, followed by those that were set aside.</summary>
    public TableSource Finish(RowReader rows, TransformCode code)
    {
        var result = TableSource.From(rows, Source);
        return result.WithRows(Rows(), owned: this);

        IEnumerable<TableRow> Rows()
        {
            foreach (var row in result)
            {
                yield return row;
            }

            var combinesRows = code.MayCombineRows || code.WhyItCombinesRows(watermark: null) is not null;
            foreach (var table in _firstFaults.Keys.Where(table => combinesRows || table != TransformCode.Input))
            {
                Source.Note($"Rows of {Catalogue.Names.Quote(table)} failed, so totals and lookups are without them. A ledger skips an event that "
                    + "has gone with such a total, also once the row is mended.");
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

    private void SetAside(string table, SetAsideRow row)
    {
        _setAside.Add(row);
        _firstFaults.TryAdd(table, row.Fault!.Value);
    }
}
