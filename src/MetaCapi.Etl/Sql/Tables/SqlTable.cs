using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Formats;
using MetaCapi.Jobs.Gates;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Transforms;
using MetaCapi.Shared;
using MetaCapi.Values;

namespace MetaCapi.Etl.Sql;

/// <summary>
/// A source as a table in DuckDB. Its values are staged as text, and a view gives them their types. Where a type is not declared,
/// the rows wait in a spool until the query has been bound, since only then is it known which of them do not fit.
/// </summary>
internal sealed class SqlTable
{
    public const string Staging = "metacapi_staging";

    /// <summary>Starts the name of a column that holds the keys of a row which came too late to be columns, as JSON.</summary>
    public const string LateKeys = "metacapi_late_keys_";

    private readonly DuckDbSession _session;
    private readonly TableSource _source;
    private readonly TransformContext _context;
    private readonly ColumnUses _uses;
    private readonly string _id = $"{Guid.NewGuid():N}";
    private readonly ValueReader _reader = new(new Scratch());

    // The source's columns, and after them the late keys that the query names.
    private readonly List<SqlColumn> _columns = [];
    private RowSpool? _spool;

    public SqlTable(DuckDbSession session, string name, TableSource source, TransformContext context, ColumnUses uses)
    {
        (_session, Name, _source, _context, _uses) = (session, name, source, context, uses);
        var repeated = source.Columns.CountBy(column => column, StringComparer.OrdinalIgnoreCase).Where(count => count.Value > 1).Select(count => count.Key)
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        foreach ((var ordinal, var column) in source.Columns.Index())
        {
            // DuckDB renames a repeated column, so the query's names do not tell whether it is read.
            AddColumn(source.Declared(ordinal) with { Name = column.Length > 0 ? column : $"column_{ordinal + 1}" }, repeated.Contains(column));
        }

        if (MayLackKeys || _columns.Exists(column => column.Census is not null))
        {
            Spool();
        }

        CreateStaging();
        if (_spool is null)
        {
            Append(context.SoundRows(name, source));
        }
    }

    public string Name { get; }

    public IReadOnlyList<SqlColumn> Columns => _columns;

    public bool IsEmpty { get; private set; } = true;

    /// <summary>Whether its rows name their own keys, so that a column which it lacks is only a missing value.</summary>
    public bool MayLackKeys => _source.HasOptionalColumns || _source.Columns.Count == 0;

    /// <summary>Keys that the query names and no row has. They are <c>NULL</c>.</summary>
    public List<SqlColumn> AbsentColumns { get; } = [];

    /// <summary>Whether the view has a column of late keys.</summary>
    public bool CarriesLateKeys { get; set; }

    public static SqlColumn AbsentColumn(string name) => new(new SourceColumn(name), SqlUse.Read, "") { Census = new ValueCensus(SqlUse.Read, null) };

    /// <summary>Makes the view, or makes it anew after a change to its columns or their types.</summary>
    public void CreateView()
    {
        List<string> columns =
        [
            .. _columns.Select((column, i) => $"{column.Select($"c{i}")} AS {SqlText.Identifier(column.Name)}"),
            .. AbsentColumns.Select(column => $"{column.Select("NULL")} AS {SqlText.Identifier(column.Name)}"),
        ];
        if (CarriesLateKeys || columns.Count == 0)
        {
            columns.Add($"late AS {LateKeys}{_id}");
        }

        _session.Execute($"CREATE OR REPLACE VIEW {SqlText.Identifier(Name)} AS SELECT {string.Join(", ", columns)} FROM {Staging}.t{_id}");
    }

    /// <summary>Stages the rows that waited for their types.</summary>
    public void FinishLoading()
    {
        using (_spool)
        {
            Append(_spool?.Read() ?? []);
        }
    }

    private void AddColumn(SourceColumn declared, bool isSurelyRead)
    {
        var use = _uses.Of(declared.Name) | (isSurelyRead ? SqlUse.Read : default);
        var type = SqlType.Of(declared, use);
        _columns.Add(new SqlColumn(declared, use, $"metacapi_{_id}_{_columns.Count}")
        {
            Census = use.IsRead && (type is null || _source.HasOptionalColumns) ? new ValueCensus(use, type) : null,
            Culture = _context.Spelling,
        });
    }

    private void Spool()
    {
        _spool = _context.Own(new RowSpool(_source.Columns));
        var hasRows = false;
        _spool.Write(_context.SoundRows(Name, _source).Select(row =>
        {
            hasRows = true;
            Count(row);
            return row;
        }));

        // When a watermark leaves nothing, the rows that it passed over still show the types.
        foreach (var row in _source.Sample.Where(row => !hasRows && row.Fault is null))
        {
            Count(row);
        }
    }

    private void Count(TableRow row)
    {
        _reader.Scratch.Reset();
        foreach (var key in LateKey.In(row, _reader.Scratch))
        {
            if (_uses.Names.FirstOrDefault(name => Names.Match(name, key.Name)) is not { } named)
            {
                CarriesLateKeys = _uses.HasStar;
            }
            else if (!_columns.Exists(column => Names.Match(column.Name, named)))
            {
                AddColumn(new SourceColumn(named), isSurelyRead: false);
            }
        }

        for (var ordinal = 0; ordinal < _columns.Count; ordinal++)
        {
            _columns[ordinal].Census?.Add(CellOf(row, ordinal), _reader);
        }
    }

    private Cell CellOf(TableRow row, int ordinal) => ordinal < row.Columns.Count
        ? JsonCells.Unwrap(row[ordinal], _reader.Scratch)
        : JsonCells.Member(row.RecordWithLateKeys, _columns[ordinal].Name, _reader.Scratch);

    private void CreateStaging()
    {
        var columns = string.Concat(_columns.Select((_, column) => $"c{column} VARCHAR, "));
        _session.Execute($"CREATE SCHEMA IF NOT EXISTS {Staging}; CREATE TABLE {Staging}.t{_id} ({columns} late VARCHAR)");
    }

    private void Append(IEnumerable<TableRow> rows)
    {
        var texts = new string?[_columns.Count + 1];
        long number = 0;
        var longest = 0;
        try
        {
            using var appender = _session.Connection.CreateAppender(Staging, $"t{_id}");
            foreach (var row in rows)
            {
                _context.Cancellation.ThrowIfCancellationRequested();
                (number, IsEmpty) = (number + 1, false);
                if (Stage(row, texts) is { } fault)
                {
                    _context.Fail(Name, row, number, fault);
                    continue;
                }

                var values = appender.CreateRow();
                foreach (var text in texts)
                {
                    longest = Math.Max(longest, text?.Length ?? 0);
                    values.AppendValue(text);
                }

                values.EndRow();
            }
        }
        finally
        {
            // The appender turns long text into UTF-8 in pooled arrays.
            Formats.SharedPool.Clear<byte>(least: 16, most: Encoding.UTF8.GetMaxByteCount(longest) + 1);
        }
    }

    private RowFault? Stage(TableRow row, string?[] texts)
    {
        _reader.Scratch.Reset();
        for (var ordinal = 0; ordinal < _columns.Count; ordinal++)
        {
            if (_columns[ordinal].Stage(CellOf(row, ordinal), _reader.Scratch, out texts[ordinal]) is { } fault)
            {
                return fault;
            }
        }

        texts[^1] = CarriesLateKeys && !row.RecordWithLateKeys.IsMissing ? UnnamedKeysOf(row) : null;
        return null;
    }

    private string UnnamedKeysOf(TableRow row) =>
        LateKey.ToJson(LateKey.In(row, _reader.Scratch).Where(key => !_uses.Names.Any(name => Names.Match(name, key.Name))));
}
