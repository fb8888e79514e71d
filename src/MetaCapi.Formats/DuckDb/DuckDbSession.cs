using System.Data.Common;
using DuckDB.NET.Data;

namespace MetaCapi.Formats;

/// <summary>
/// An embedded DuckDB of its own: in memory, spilling to a private folder that goes with it, on UTC, and unable to fetch or load
/// extensions, so it has no way to the network. One query streams at a time.
/// </summary>
internal sealed class DuckDbSession : IDisposable
{
    private readonly PrivateFolder _folder = new();

    /// <param name="memoryLimitMiB">Where joins and sorts start to spill. By default DuckDB takes most of the machine's memory.</param>
    public DuckDbSession(int? memoryLimitMiB = null)
    {
        Connection = new DuckDBConnection(
            "DataSource=:memory:;autoinstall_known_extensions=false;autoload_known_extensions=false;allow_community_extensions=false");
        try
        {
            Connection.Open();
            Execute($"""
                SET temp_directory = {Literal(Path.Join(Folder, "spill"))};
                SET extension_directory = {Literal(Path.Join(Folder, "extensions"))};
                SET custom_extension_repository = {Literal(Path.Join(Folder, "none"))};
                SET GLOBAL TimeZone = 'UTC';
                SET GLOBAL Calendar = 'gregorian';
                SET enable_external_file_cache = false;
                {(memoryLimitMiB is { } limit ? $"SET memory_limit = '{limit}MiB';" : "")}
                """);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public DuckDBConnection Connection { get; }

    /// <summary>A private folder for files that should live as long as the session.</summary>
    public string Folder => _folder.Path;

    /// <summary>The parameter value that makes DuckDB, which takes every path for a pattern, read just this file.</summary>
    public static string ExactPath(string path) => string.Concat(Path.GetFullPath(path).Select(c => c is '*' or '?' or '[' ? $"[{c}]" : c.ToString()));

    /// <summary>DuckDB's message when it is about the SQL; only its kind when it may quote a value.</summary>
    public static string Describe(string message)
    {
        var end = message.IndexOf(" Error: ", StringComparison.Ordinal);
        var kind = end is > 0 and < 30 ? message[..end] : "Unknown";
        return kind switch
        {
            "Parser" or "Binder" or "Catalog" or "Out of Memory" or "Permission" => message.Split("\n\n")[0].ReplaceLineEndings(" "),
            "Invalid Input" when message.Contains("prepared statement parameters", StringComparison.Ordinal) => message,
            "Conversion" => "A value cannot be converted to the type that the query asks for. TRY_CAST gives NULL for such values.",
            _ => $"DuckDB stopped with an error of the kind '{kind}'. Its text is left out, since it may quote a value.",
        };
    }

    /// <summary>Runs statements. A <see cref="DbException"/> may quote values: pass its message through <see cref="Describe"/>.</summary>
    public void Execute(string sql, IReadOnlyDictionary<string, object?>? parameters = null)
    {
        using var command = CreateCommand(sql, parameters);
        command.ExecuteNonQuery();
    }

    /// <summary>A command with parameters bound as <c>$name</c>.</summary>
    public DuckDBCommand CreateCommand(string sql, IReadOnlyDictionary<string, object?>? parameters = null)
    {
        var command = Connection.CreateCommand();
        command.CommandText = sql;
        foreach ((var name, var value) in parameters ?? new Dictionary<string, object?>())
        {
            command.Parameters.Add(new DuckDBParameter(name, value ?? DBNull.Value));
        }

        return command;
    }

    /// <summary>All rows of a small result.</summary>
    public List<T> Rows<T>(string sql, IReadOnlyDictionary<string, object?>? parameters, Func<DbDataReader, T> read)
    {
        using var command = CreateCommand(sql, parameters);
        using var reader = command.ExecuteReader();
        var rows = new List<T>();
        while (reader.Read())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    /// <summary>The columns of a table, table function or subquery, without running it.</summary>
    public List<(string Name, string Type)> ColumnsOf(string table, IReadOnlyDictionary<string, object?>? parameters = null) =>
        Rows($"DESCRIBE FROM {table}", parameters, row => (row.GetString(0), row.GetString(1)));

    public void Dispose()
    {
        Connection.Dispose();
        _folder.Dispose();
    }

    private static string Literal(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
