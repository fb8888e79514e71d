using System.Text;
using MetaCapi.Formats;

namespace MetaCapi.Etl;

/// <summary>
/// Copies a source into DuckDB. Every value goes in as text, and a view then gives a column the type that all of its values had.
/// So nothing is guessed from a sample, and text that looks like a number stays text.
/// </summary>
internal static class SqlTable
{
    public const string Staging = "metacapi_staging";

    /// <summary>False for a table that has neither rows nor columns.</summary>
    public static bool TryLoad(DuckDbSession session, string name, TableSource source, TransformContext context)
    {
        if (source.Columns.Count == 0)
        {
            // Its malformed rows still count.
            _ = context.SoundRows(source).Count();
            return false;
        }

        SqlColumn[] types = [.. source.Columns.Select((_, column) => new SqlColumn(KindOf(source.Declared(column).Type)))];
        var table = $"t{Guid.NewGuid():N}";
        session.Execute($"CREATE SCHEMA IF NOT EXISTS {Staging}; CREATE TABLE {Staging}.{table} ({string.Join(", ", types.Select((_, column) => $"c{column} VARCHAR"))})");
        var longest = 0;
        try
        {
            using var appender = session.Connection.CreateAppender(Staging, table);
            var scratch = new Scratch();
            foreach (var row in context.SoundRows(source))
            {
                scratch.Reset();
                var values = appender.CreateRow();
                for (var column = 0; column < types.Length; column++)
                {
                    var cell = JsonCells.Unwrap(row[column], scratch);
                    var text = CellValues.TextOf(cell, scratch);
                    types[column].Add(cell.Kind, text);
                    longest = Math.Max(longest, text?.Length ?? 0);
                    values.AppendValue(text);
                }

                values.EndRow();
            }
        }
        finally
        {
            // The appender turns long text into UTF-8 in pooled arrays.
            SharedPool.Clear<byte>(least: 16, most: Encoding.UTF8.GetMaxByteCount(longest) + 1);
        }

        var columns = source.Columns.Select((column, i) => $"c{i}::{types[i].Sql} AS {SqlText.Identifier(column.Length > 0 ? column : $"column_{i + 1}")}");
        session.Execute($"CREATE VIEW {SqlText.Identifier(name)} AS SELECT {string.Join(", ", columns)} FROM {Staging}.{table}");
        return true;
    }

    private static CellKind KindOf(ColumnType type) => type switch
    {
        ColumnType.WholeNumber => CellKind.Integer,
        ColumnType.Number => CellKind.Decimal,
        ColumnType.Boolean => CellKind.Boolean,
        ColumnType.Instant => CellKind.Instant,
        ColumnType.LocalTime => CellKind.LocalTime,
        ColumnType.Date => CellKind.Date,
        _ => CellKind.Text,
    };

    private sealed class SqlColumn(CellKind declared)
    {
        private const int DecimalDigits = 38;

        private CellKind _kind = CellKind.Missing;
        private int _wholeDigits;
        private int _scale;

        public string Sql => (_kind == CellKind.Missing ? declared : _kind) switch
        {
            CellKind.Integer => "BIGINT",
            CellKind.Decimal => $"DECIMAL({DecimalDigits}, {Math.Min(_scale, DecimalDigits - _wholeDigits)})",
            CellKind.Boolean => "BOOLEAN",
            CellKind.Instant => "TIMESTAMPTZ",
            CellKind.LocalTime => "TIMESTAMP",
            CellKind.Date => "DATE",
            CellKind.Json => "JSON",
            _ => "VARCHAR",
        };

        public void Add(CellKind kind, string? text)
        {
            if (text is null)
            {
                return;
            }

            if (kind is CellKind.Integer or CellKind.Decimal)
            {
                var point = text.IndexOf('.', StringComparison.Ordinal);
                _wholeDigits = Math.Max(_wholeDigits, point < 0 ? text.Length : point);
                _scale = Math.Max(_scale, point < 0 ? 0 : text.Length - point - 1);
            }

            _kind = (_kind, kind) switch
            {
                _ when _kind == kind || _kind == CellKind.Missing => kind,
                (CellKind.Integer or CellKind.Decimal, CellKind.Integer or CellKind.Decimal) => CellKind.Decimal,
                (CellKind.Date or CellKind.LocalTime, CellKind.Date or CellKind.LocalTime) => CellKind.LocalTime,
                _ => CellKind.Text,
            };
        }
    }
}
