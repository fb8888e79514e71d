using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

/// <summary>The file's format, and the checks that come before anything is written to a file that exists.</summary>
internal static class Schema
{
    // "MCAP", in the header field that SQLite keeps for telling whose file it is.
    private const int ApplicationId = 0x4D434150;
    private const int Version = 1;

    // Checking reads the whole file. In a larger one, damage shows when its page is read.
    private const long LargestCheckedFile = 256 * 1024 * 1024;

    private const string Tables = """
        CREATE TABLE ledger (key BLOB PRIMARY KEY, confirmed_at INTEGER NOT NULL) STRICT, WITHOUT ROWID;
        CREATE TABLE ledger_tail (id INTEGER PRIMARY KEY AUTOINCREMENT, keys BLOB NOT NULL, confirmed_at INTEGER NOT NULL) STRICT;
        CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, pixel_id TEXT NOT NULL, event BLOB NOT NULL) STRICT;
        CREATE INDEX outbox_by_pixel ON outbox (pixel_id, id);
        CREATE TABLE watermarks (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;
        CREATE TABLE upkeep (task TEXT PRIMARY KEY, done_at INTEGER NOT NULL) STRICT, WITHOUT ROWID;
        """;

    // The first release's files lack this table, and that release ignores it, so it needs no new version.
    private const string Leases = """
        CREATE TABLE IF NOT EXISTS outbox_leases (
            pixel_id TEXT PRIMARY KEY, token TEXT NOT NULL, expires_at INTEGER NOT NULL, duration INTEGER NOT NULL,
            host TEXT NOT NULL, pid INTEGER NOT NULL, started INTEGER NOT NULL) STRICT, WITHOUT ROWID;
        """;

    public static void CheckOrCreate(SqliteConnection connection, string path)
    {
        // SQLite takes a file of one byte for an empty one, and would write over it.
        var length = new FileInfo(path).Length;
        if (length == 1)
        {
            throw Foreign(path);
        }

        if (IsBlank(connection) && TryCreate(connection))
        {
            return;
        }

        var owner = connection.Number("PRAGMA application_id");
        var version = connection.Number("PRAGMA user_version");
        if (owner != ApplicationId)
        {
            throw Foreign(path);
        }

        if (version > Version)
        {
            throw new StateFileException(
                $"The state file {path} has version {version}, and this MetaCapi knows version {Version}. "
                + "Upgrade MetaCapi, or name another file. It was not changed.");
        }

        var tables = connection.Number("SELECT count(*) FROM sqlite_schema WHERE name IN ('ledger', 'ledger_tail', 'outbox', 'watermarks', 'upkeep')");
        if (tables != 5 || (length <= LargestCheckedFile && connection.Scalar("PRAGMA quick_check(1)") is not "ok"))
        {
            throw Damaged(path);
        }
    }

    public static bool HasLeases(SqliteConnection connection) => connection.Number("SELECT count(*) FROM sqlite_schema WHERE name = 'outbox_leases'") > 0;

    public static void AddLeasesIfMissing(SqliteConnection connection) => connection.Execute(Leases);

    /// <summary>The smallest write there is: one page, with nothing changed.</summary>
    public static void RewriteHeader(SqliteConnection connection) => connection.Execute($"PRAGMA application_id = {ApplicationId}");

    public static StateFileException Foreign(string path, Exception? cause = null) =>
        new($"{path} is not a MetaCapi state file, or its start is damaged. Name another file. It was not changed.", cause);

    public static StateFileException Damaged(string path, Exception? cause = null) =>
        new(
            $"The state file {path} is damaged. Restore it from a backup, or move it away to start afresh, "
            + "which sends confirmed events again and leaves its outbox unsent. It was not changed.",
            cause);

    private static bool IsBlank(SqliteConnection connection) =>
        connection.Number("PRAGMA application_id") == 0
        && connection.Number("PRAGMA user_version") == 0
        && connection.Number("SELECT count(*) FROM sqlite_schema") == 0;

    // Under the write lock, so that of two processes that start together only one creates the tables.
    private static bool TryCreate(SqliteConnection connection)
    {
        using var transaction = connection.BeginTransaction();
        if (!IsBlank(connection))
        {
            return false;
        }

        connection.Execute($"{Tables} {Leases} PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Version};");
        transaction.Commit();
        return true;
    }
}
