using System.Data.Common;
using System.Runtime.CompilerServices;
using DuckDB.NET.Data;
using DuckDB.NET.Native;
using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>Streams the rows of a DuckDB table, table function or subquery, with nested values as JSON and numbers exact.</summary>
/// <param name="session">Where it runs. It must outlive the reading.</param>
/// <param name="name">What messages call it.</param>
/// <param name="table">What follows <c>FROM</c>.</param>
/// <param name="parameters">Values for <c>$name</c>.</param>
internal sealed class DuckDbQuery(DuckDbSession session, string name, string table, IReadOnlyDictionary<string, object?>? parameters = null)
{
    private readonly NotedSource _source = new(name);
    private long _rowsRead;

    /// <summary>The number of rows, where it is known beforehand.</summary>
    public long? RowCount { get; init; }

    /// <summary>Words DuckDB's error for the user.</summary>
    public Func<string, string> Describe { get; init; } = DuckDbSession.Describe;

    /// <summary>How each column is selected. By default <see cref="DuckDbColumn.Of"/> decides.</summary>
    public IReadOnlyList<DuckDbColumn>? Columns { get; init; }

    /// <summary>What SQL calls a column. It goes by its place, since names may repeat.</summary>
    public static string Reference(int ordinal) => $"#{ordinal + 1}";

    public IEnumerable<RowBlock> Read(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        using var command = session.CreateCommand("", parameters);
        using var interrupt = cancellationToken.Register(command.Cancel);
        using var reader = Start(command, out var columns, cancellationToken);
        SourceColumn[] declared = [.. columns.Select(column => column.Declared)];
        foreach (var block in _source.Blocks(declared, values => TryRead(reader, columns, values, cancellationToken), Progress))
        {
            yield return block;
            cancellationToken.ThrowIfCancellationRequested();
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "currentResult")]
    private static extern ref DuckDBResult CurrentResult(DuckDBDataReader reader);

    private double? Progress() => RowCount == 0 ? 1 : (double)_rowsRead / RowCount;

    private DuckDBDataReader Start(DuckDBCommand command, out IReadOnlyList<DuckDbColumn> columns, CancellationToken cancellationToken)
    {
        try
        {
            columns = Columns ?? [.. session.ColumnsOf(table, parameters).Select((column, i) => DuckDbColumn.Of(column.Name, column.Type, Reference(i)))];
            command.CommandText = $"SELECT {string.Join(", ", columns.Select(column => column.Expression))} FROM {table}";
            command.UseStreamingMode = true;
            return command.ExecuteReader();
        }
        catch (Exception exception) when (exception is DbException or InvalidOperationException or OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw _source.Error(Describe(exception.Message));
        }
    }

    private bool TryRead(DuckDBDataReader reader, IReadOnlyList<DuckDbColumn> columns, object?[] values, CancellationToken cancellationToken)
    {
        string? error;
        try
        {
            if (reader.Read())
            {
                _rowsRead++;
                for (var ordinal = 0; ordinal < values.Length; ordinal++)
                {
                    values[ordinal] = columns[ordinal].Fetch(reader, ordinal);
                }

                return true;
            }

            // The provider can report a failure in mid-stream as the end of the rows, so the result is asked directly.
            error = NativeMethods.Query.DuckDBResultError(ref CurrentResult(reader));
        }
        catch (Exception exception) when (exception is DbException or OperationCanceledException)
        {
            error = exception.Message;
        }

        cancellationToken.ThrowIfCancellationRequested();
        return string.IsNullOrEmpty(error) ? false : throw _source.ErrorAt("after row", _rowsRead, Describe(error));
    }
}
