using System.Data.Common;

namespace MetaCapi.Etl;

/// <summary>Opens one Parquet file through DuckDB.</summary>
internal static class ParquetFile
{
    private const string Damaged = "It is not a Parquet file, or it is cut short, damaged or encrypted. Copy or export it again.";

    // From the footer alone, so that a file of huge values is refused before DuckDB unpacks one.
    private const string Measure = """
        SELECT coalesce(sum(row_count), 0)::BIGINT, coalesce(max(bytes // greatest(row_count, 1)), 0)::BIGINT
        FROM (SELECT any_value(row_group_num_rows) AS row_count, sum(total_uncompressed_size) AS bytes FROM parquet_metadata($path) GROUP BY row_group_id)
        """;

    /// <summary>Owns <paramref name="file"/>, also when it throws.</summary>
    public static RowReader Open(LocalFile file, SourceContext context)
    {
        DuckDbSession? session = null;
        try
        {
            session = new DuckDbSession();
            var parameters = new Dictionary<string, object?> { ["path"] = DuckDbSession.ExactPath(file.Path) };

            // Folders named key=value would otherwise add columns, or replace the file's own.
            var query = new DuckDbQuery("SELECT * FROM read_parquet($path, hive_partitioning = false)", parameters)
            {
                RowCount = CountRows(session, parameters, context),
                Describe = message => message.StartsWith("Out of Memory", StringComparison.Ordinal) ? "A row group does not fit in memory." : Damaged,
                Owned = [session, file],
            };
            return DuckDbRows.Open(session, query, context, CancellationToken.None);
        }
        catch
        {
            session?.Dispose();
            file.Dispose();
            throw;
        }
    }

    private static long CountRows(DuckDbSession session, Dictionary<string, object?> parameters, SourceContext context)
    {
        try
        {
            using var command = session.CreateCommand(Measure, parameters);
            using var reader = command.ExecuteReader();
            reader.Read();
            return reader.GetInt64(1) > SourceLimits.RecordBytes ? throw context.Error(SourceLimits.RecordTooLarge) : reader.GetInt64(0);
        }
        catch (DbException)
        {
            throw context.Error(Damaged);
        }
    }
}
