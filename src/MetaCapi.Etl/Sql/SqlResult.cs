using System.Text;
using System.Text.RegularExpressions;
using MetaCapi.Formats;
using MetaCapi.Jobs.Blocks;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Transforms;

namespace MetaCapi.Etl.Sql;

/// <summary>The rows of a query's result, with what SQL has no place for given back to them: carried cells, spellings and late keys.</summary>
internal sealed partial class SqlResult : RowReader
{
    private readonly List<Column> _columns = [];
    private readonly BlockRows _rows;
    private readonly int _lateKeyColumns;
    private readonly TransformContext _context;
    private object?[] _values = [];
    private byte[]? _lateKeys;

    /// <param name="session">It has the result.</param>
    /// <param name="result">The result's table.</param>
    /// <param name="tables">The tables that the query read.</param>
    /// <param name="uses">What it did with their columns.</param>
    /// <param name="context">The transform's.</param>
    public SqlResult(DuckDbSession session, string result, IReadOnlyList<SqlTable> tables, ColumnUses uses, TransformContext context)
    {
        _context = context;
        var sources = tables.SelectMany(table => table.Columns).ToList();
        var carriers = sources.ToDictionary(source => source.CarrierType);
        var byName = sources.ToLookup(source => source.Name, StringComparer.OrdinalIgnoreCase);
        var hasUntyped = sources.Concat(tables.SelectMany(table => table.AbsentColumns)).Any(source => source.Type == SqlType.Null);
        var lateKeys = new List<DuckDbColumn>();
        foreach ((var ordinal, (var name, var type)) in session.ColumnsOf(result).Index())
        {
            var value = DuckDbQuery.Reference(ordinal);
            if (name.StartsWith(SqlTable.LateKeys, StringComparison.Ordinal))
            {
                lateKeys.Add(DuckDbColumn.Of(name, "VARCHAR", value));
            }
            else if (carriers.TryGetValue(type, out var source))
            {
                _columns.Add(new(DuckDbColumn.Of(name, "VARCHAR", source.Unwrap(value)), source.Declared with { Name = name }) { IsCarried = true });
            }
            else
            {
                // DuckDB stores a column without a type as integers.
                var selected = DuckDbColumn.Of(name, type, value);
                _columns.Add(new(selected, hasUntyped && type == "INTEGER" ? new SourceColumn(name) : selected.Declared)
                {
                    HasDecimals = type.Contains("DECIMAL(", StringComparison.Ordinal),
                    IsComputed = uses.OriginOf(name) is null,
                    Spelling = SpellingOf(uses.OriginOf(name) is { } origin ? byName[origin].Union(byName[name]) : []),
                });
            }
        }

        (Columns, _lateKeyColumns) = ([.. _columns.Select(column => column.Declared.Name)], lateKeys.Count);
        HasOptionalColumns = uses.HasStar && tables.Any(table => table.MayLackKeys);
        var query = new DuckDbQuery(session, context.Source.Name, result)
        {
            RowCount = session.Rows($"SELECT count(*) FROM {result}", null, row => row.GetInt64(0))[0],
            Columns = [.. _columns.Select(column => column.Selected), .. lateKeys],
        };
        _rows = new BlockRows(query.Read(context.Cancellation).ToAsyncEnumerable(), context.Source, context.Cancellation);
    }

    public override IReadOnlyList<string> Columns { get; }

    public override bool HasOptionalColumns { get; }

    public override double? Progress => _rows.Progress;

    internal override Cell RecordWithLateKeys => Cell.FromJson(_lateKeys);

    public override Cell this[int ordinal] => StoredRow.ToCell(_values[ordinal], Spellings[ordinal]);

    public override SourceColumn Declared(int column) => _columns[column].Declared;

    public override bool Read()
    {
        if (!_rows.Read())
        {
            return false;
        }

        _values = _rows.CopyValues();
        for (var ordinal = 0; ordinal < _columns.Count; ordinal++)
        {
            _values[ordinal] = _columns[ordinal].Restore(_values[ordinal]);
            if (_columns[ordinal].IsComputed && _values[ordinal] is string text && ThousandsPoint.IsIn(text, _context.Spelling))
            {
                _context.Source.Note($"{SourceContext.Quote(Columns[ordinal])} has text such as 1.234, which is over a thousand in the mapping's culture. "
                    + "If the query made it of a fraction, as ->> does, cast it to DECIMAL.");
            }
        }

        _lateKeys = _lateKeyColumns == 0 ? null : Merge(_values[_columns.Count..].OfType<string>());
        return true;
    }

    public override object?[] CopyValues() => _values[.._columns.Count];

    public override void Dispose() => _rows.Dispose();

    /// <summary>The spelling that the columns agree on whose values a result's column may have unchanged.</summary>
    private static Spelling SpellingOf(IEnumerable<SqlColumn> origins) =>
        origins.Select(origin => origin.Spelling).Distinct().ToList() is [var only] ? only : Spelling.None;

    private static byte[]? Merge(IEnumerable<string> objects) =>
        string.Join(',', objects.Select(json => json[1..^1]).Where(members => members.Length > 0)) is { Length: > 0 } all
            ? Encoding.UTF8.GetBytes($"{{{all}}}")
            : null;

    // Strings are matched so that they are passed over.
    [GeneratedRegex("""(?<kept>"(?:[^"\\]|\\.)*")|(?:(?<kept>\.\d*[1-9])0+|\.0+)(?![\deE])""")]
    private static partial Regex JsonPadding();

    private sealed record Column(DuckDbColumn Selected, SourceColumn Declared)
    {
        /// <summary>More places than any currency has are padding.</summary>
        private const int MoneyScale = 4;

        public bool IsCarried { get; init; }

        /// <summary>Whether its values may be other than a table's own.</summary>
        public bool IsComputed { get; init; }

        public bool HasDecimals { get; init; }

        public Spelling Spelling { get; init; }

        public object? Restore(object? value) => value switch
        {
            string carried when IsCarried => CarriedCell.Decode(carried),
            string digits when Declared.Type == ColumnType.Number => new KeptText(CellKind.Text, digits, Spelling.DecimalPoint, (byte)CellTag.NumberText),
            string text when Spelling != Spelling.None && !Cell.FromText(text).IsMissing => new KeptText(CellKind.Text, text, Spelling, 0),
            decimal { Scale: > MoneyScale } padded => CellText.WithoutTrailingZeros(padded),
            RawJson json when HasDecimals => new RawJson(Encoding.UTF8.GetBytes(JsonPadding().Replace(Encoding.UTF8.GetString(json.Utf8), "${kept}"))),
            _ => value,
        };
    }
}
