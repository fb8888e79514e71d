using System.Data.Common;
using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>The rows of one Parquet file, read through DuckDB.</summary>
/// <param name="path">The file.</param>
/// <param name="name">What messages call it.</param>
internal sealed class ParquetSource(string path, string name) : IRowSource
{
    private const string Damaged = "It is not a Parquet file, or it is cut short, damaged or encrypted. Copy or export it again.";

    // Folders named key=value would otherwise add columns, or replace the file's own.
    private const string Table = "read_parquet($path, hive_partitioning = false)";

    // From the footer alone, so that a file of huge values is refused before DuckDB unpacks one.
    private const string Measure = """
        SELECT coalesce(sum(row_count), 0)::BIGINT, coalesce(max(bytes // greatest(row_count, 1)), 0)::BIGINT
        FROM (SELECT any_value(row_group_num_rows) AS row_count, sum(total_uncompressed_size) AS bytes FROM parquet_metadata($path) GROUP BY row_group_id)
        """;

    private const string Schema = "SELECT coalesce(num_children, 0)::BIGINT, coalesce(type = 'INT96', false) FROM parquet_schema($path)";

    private readonly Dictionary<string, object?> _parameters = new() { ["path"] = DuckDbSession.ExactPath(path) };

    public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken) =>
        Read(cancellationToken).ToAsyncEnumerable();

    private static string Describe(string message) =>
        message.StartsWith("Out of Memory", StringComparison.Ordinal) ? "A row group does not fit in memory." : Damaged;

    // Spark, Hive and Impala write instants as INT96, which DuckDB takes for a clock without a zone. The session is on UTC.
    private static DuckDbColumn AsInstants(string column, string type, string value) => DuckDbColumn.Of(
        column, type == "TIMESTAMP" ? "TIMESTAMP WITH TIME ZONE" : type, $"replace_type({value}, NULL::TIMESTAMP, NULL::TIMESTAMPTZ)");

    private IEnumerable<RowBlock> Read(CancellationToken cancellationToken)
    {
        using var session = new DuckDbSession();
        foreach (var block in Plan(session).Read(cancellationToken))
        {
            yield return block;
        }
    }

    private DuckDbQuery Plan(DuckDbSession session)
    {
        var source = new NotedSource(name);
        try
        {
            (var rows, var rowBytes) = session.Rows(Measure, _parameters, row => (row.GetInt64(0), row.GetInt64(1)))[0];
            if (rowBytes > SourceLimits.RecordBytes)
            {
                throw source.Error(SourceLimits.RecordTooLarge);
            }

            var withInt96 = ColumnsWithInt96(session);
            List<DuckDbColumn> columns = [.. session.ColumnsOf(Table, _parameters).Select((column, i) => withInt96.Contains(i)
                ? AsInstants(column.Name, column.Type, DuckDbQuery.Reference(i))
                : DuckDbColumn.Of(column.Name, column.Type, DuckDbQuery.Reference(i)))];
            return new DuckDbQuery(session, name, Table, _parameters) { RowCount = rows, Describe = Describe, Columns = columns };
        }
        catch (DbException)
        {
            throw source.Error(Damaged);
        }
    }

    // The schema lists its root, and then each column followed by all that is nested in it.
    private HashSet<int> ColumnsWithInt96(DuckDbSession session)
    {
        var found = new HashSet<int>();
        var (column, nestedToCome) = (-1, 0L);
        foreach ((var children, var isInt96) in session.Rows(Schema, _parameters, row => (row.GetInt64(0), row.GetBoolean(1))).Skip(1))
        {
            (column, nestedToCome) = nestedToCome == 0 ? (column + 1, children) : (column, nestedToCome - 1 + children);
            if (isInt96)
            {
                found.Add(column);
            }
        }

        return found;
    }
}
