using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>Transactions that fail at once when another process is in the way. A command would instead sleep on the connection and retry.</summary>
internal static class Transactions
{
    public static T Read<T>(this SqliteConnection sql, Func<T> read) => Run(sql, "BEGIN; PRAGMA schema_version", read);

    /// <summary>Makes all of the changes or none. With none, it only takes the write lock, and syncs nothing.</summary>
    public static void Write(this SqliteConnection sql, Action write) => Run(sql, "BEGIN IMMEDIATE", () =>
    {
        write();
        return true;
    });

    private static T Run<T>(SqliteConnection sql, string begin, Func<T> work)
    {
        try
        {
            ExecuteAtOnce(sql, begin);
            var result = work();
            ExecuteAtOnce(sql, "COMMIT");
            return result;
        }
        finally
        {
            // After some failures, a full disk among them, SQLite has rolled back by itself.
            if (raw.sqlite3_get_autocommit(sql.Handle) == 0)
            {
                sql.Execute("ROLLBACK");
            }
        }
    }

    private static void ExecuteAtOnce(SqliteConnection sql, string text) =>
        SqliteException.ThrowExceptionForRC(raw.sqlite3_exec(sql.Handle, text), sql.Handle);
}
