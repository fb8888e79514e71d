using DuckDB.NET.Data;

namespace MetaCapi.Tests;

/// <summary>Writes Parquet files. The project that links this needs DuckDB, which MetaCapi.Etl brings.</summary>
internal static class SampleParquet
{
    /// <summary>Writes the result of a DuckDB query.</summary>
    public static string Write(string path, string select)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:;autoinstall_known_extensions=false");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = $"COPY ({select}) TO {Literal(path)} (FORMAT parquet, ROW_GROUP_SIZE 4096)";
        command.ExecuteNonQuery();
        return path;
    }

    /// <summary>Writes a header and rows as text columns.</summary>
    public static string Write(string path, IReadOnlyList<string[]> rows) => Write(
        path,
        $"SELECT * FROM (VALUES {string.Join(", ", rows.Skip(1).Select(row => $"({string.Join(", ", row.Select(Literal))})"))}) "
        + $"AS sample({string.Join(", ", rows[0].Select(name => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\""))})");

    private static string Literal(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
