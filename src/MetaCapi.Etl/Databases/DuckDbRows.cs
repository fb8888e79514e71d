using System.Data.Common;
using System.Runtime.CompilerServices;
using DuckDB.NET.Data;
using DuckDB.NET.Native;

namespace MetaCapi.Etl;

/// <summary>A <c>SELECT</c> for <see cref="DuckDbRows"/>.</summary>
internal sealed record DuckDbQuery(string Sql, IReadOnlyDictionary<string, object?>? Parameters)
{
    /// <summary>The number of rows, where it is known beforehand.</summary>
    public long? RowCount { get; init; }

    /// <summary>Words DuckDB's error for the user.</summary>
    public Func<string, string> Describe { get; init; } = DuckDbSession.Describe;

    /// <summary>What to dispose of after the rows.</summary>
    public IReadOnlyList<IDisposable> Owned { get; init; } = [];
}

/// <summary>A streaming DuckDB result, with each column cast to a form that loses nothing on its way to a cell.</summary>
internal sealed class DuckDbRows : DatabaseRows
{
    private readonly DuckDBCommand _command;
    private readonly DuckDBDataReader _reader;
    private readonly DuckDbQuery _query;
    private readonly CancellationTokenRegistration _interrupt;

    private DuckDbRows(
        DuckDBCommand command, DuckDBDataReader reader, DatabaseColumn[] columns, DuckDbQuery query, SourceContext context, CancellationTokenRegistration interrupt)
        : base(reader, columns, context) => (_command, _reader, _query, _interrupt) = (command, reader, query, interrupt);

    public override double? Progress => _query.RowCount is { } total ? (total == 0 ? 1 : Math.Min(1, (double)RowsRead / total)) : null;

    public static DuckDbRows Open(DuckDbSession session, DuckDbQuery query, SourceContext context, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var subquery = SqlText.AsSubquery(query.Sql);
        var command = session.CreateCommand($"DESCRIBE {subquery}", query.Parameters);
        var interrupt = cancellationToken.Register(command.Cancel);
        try
        {
            var columns = new List<DatabaseColumn>();
            var expressions = new List<string>();
            using (var description = command.ExecuteReader())
            {
                while (description.Read())
                {
                    (var expression, var fetch) = Project($"#{columns.Count + 1}", description.GetString(1));
                    columns.Add(new DatabaseColumn(description.GetString(0), fetch));
                    expressions.Add(expression);
                }
            }

            command.CommandText = $"SELECT {string.Join(", ", expressions)} FROM {subquery}";
            command.UseStreamingMode = true;
            return new DuckDbRows(command, command.ExecuteReader(), [.. columns], query, context, interrupt);
        }
        catch (Exception exception) when (exception is DbException or InvalidOperationException or OperationCanceledException)
        {
            interrupt.Dispose();
            command.Dispose();
            cancellationToken.ThrowIfCancellationRequested();
            throw context.Error(query.Describe(exception.Message));
        }
    }

    public override void Dispose()
    {
        _interrupt.Dispose();
        base.Dispose();
        _command.Dispose();
        foreach (var owned in _query.Owned)
        {
            owned.Dispose();
        }
    }

    // The provider can report a failure in mid-stream as the end of the rows, so the result is asked directly.
    protected override void OnEnd()
    {
        if (NativeMethods.Query.DuckDBResultError(ref CurrentResult(_reader)) is { Length: > 0 } error)
        {
            throw Explain(new InvalidOperationException(error));
        }
    }

    protected override Exception Explain(Exception exception) => _interrupt.Token.IsCancellationRequested
        ? new OperationCanceledException(_interrupt.Token)
        : Context.ErrorAt("after row", RowsRead, _query.Describe(exception.Message));

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "currentResult")]
    private static extern ref DuckDBResult CurrentResult(DuckDBDataReader reader);

    private static (string Expression, Fetch Fetch) Project(string column, string type) => type.Split('(')[0] switch
    {
        _ when type.EndsWith(']') => ($"to_json({column})::VARCHAR", Fetch.Json),
        "STRUCT" or "MAP" or "UNION" or "JSON" => ($"to_json({column})::VARCHAR", Fetch.Json),
        "VARIANT" => ($"{column}::JSON::VARCHAR", Fetch.Json),
        "DECIMAL" or "HUGEINT" or "UHUGEINT" or "BIGNUM" => ($"{column}::VARCHAR", Fetch.Digits),
        "TIMESTAMP WITH TIME ZONE" => ($"CASE WHEN isfinite({column}) THEN {column} END", Fetch.Instant),
        "DATE" or "TIMESTAMP" or "TIMESTAMP_S" or "TIMESTAMP_MS" or "TIMESTAMP_NS" => ($"CASE WHEN isfinite({column}) THEN {column} END", Fetch.Value),

        // Older writers do not mark their text as text. Real binary is likely a digest.
        "BLOB" => ($"coalesce(try(decode({column})), lower(hex({column})))", Fetch.Value),
        "TINYINT" or "SMALLINT" or "INTEGER" or "UTINYINT" or "USMALLINT" or "UINTEGER" => ($"{column}::BIGINT", Fetch.Value),
        "VARCHAR" or "BOOLEAN" or "BIGINT" or "UBIGINT" or "FLOAT" or "DOUBLE" => (column, Fetch.Value),
        _ => ($"{column}::VARCHAR", Fetch.Value),
    };
}
