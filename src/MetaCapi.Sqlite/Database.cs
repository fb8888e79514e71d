using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>One connection, used by one caller at a time, whose failures are put in plain words.</summary>
internal sealed class Database : IDisposable
{
    private const int NoCheckpointOnClose = 1006;

    private static readonly Lock Creating = new();

    private readonly SemaphoreSlim _turn = new(1);
    private readonly SqliteConnection _connection;
    private readonly string _path;
    private bool _disposed;

    private Database(SqliteConnection connection, string path)
    {
        _connection = connection;
        _path = path;
    }

    public static Database Open(string path, long? maxBytes)
    {
        CreatePrivately(path);
        var hadLog = File.Exists($"{path}-wal");
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Mode = SqliteOpenMode.ReadWrite, Pooling = false }.ToString());
        try
        {
            connection.Open();
            Schema.CheckOrCreate(connection, path);

            // Ledger keys are random, so each look-up and merge touches many pages: a large cache and rare checkpoints keep that cheap.
            connection.Execute("""
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = FULL;
                PRAGMA secure_delete = FAST;
                PRAGMA cache_size = -32768;
                PRAGMA wal_autocheckpoint = 8192;
                PRAGMA journal_size_limit = 67108864;
                """);
            if (maxBytes is { } limit)
            {
                connection.Execute($"PRAGMA max_page_count = {Math.Min(int.MaxValue, limit / connection.Number("PRAGMA page_size"))}");
            }

            return new Database(connection, path);
        }
        catch (Exception error)
        {
            // Closing would otherwise fold the log into a file that was just refused.
            if (hadLog && connection.Handle is { } handle)
            {
                raw.sqlite3_db_config(handle, NoCheckpointOnClose, 1, out _);
            }

            connection.Dispose();
            if (error is SqliteException failure)
            {
                throw Explain(failure, path);
            }

            throw;
        }
    }

    public async ValueTask<T> ReadAsync<T>(Func<SqliteConnection, T> read, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            ObjectDisposedException.ThrowIf(_disposed, typeof(StateFile));
            return read(_connection);
        }
        catch (SqliteException error)
        {
            throw Explain(error, _path);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Makes all of the changes or none.</summary>
    public async ValueTask WriteAsync(Action<SqliteConnection> write, CancellationToken cancellationToken) => await ReadAsync(
        connection =>
        {
            connection.Execute("BEGIN IMMEDIATE");
            try
            {
                write(connection);
                return connection.Execute("COMMIT");
            }
            catch when (raw.sqlite3_get_autocommit(connection.Handle) == 0)
            {
                // After some failures, a full disk among them, SQLite has rolled back by itself.
                connection.Execute("ROLLBACK");
                throw;
            }
        },
        cancellationToken).ConfigureAwait(false);

    public void Dispose()
    {
        _turn.Wait();
        _disposed = true;
        _connection.Dispose();
        _turn.Release();
    }

    // SQLite gives its log the mode of the file. A file that exists is never opened here: closing it would drop this process's locks on it.
    private static void CreatePrivately(string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, Share = FileShare.ReadWrite };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        lock (Creating)
        {
            try
            {
                new FileStream(path, options).Dispose();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                if (!File.Exists(path))
                {
                    var cause = error is DirectoryNotFoundException ? "its folder does not exist." : Directory.Exists(path) ? "it is a folder." : error.Message;
                    throw new StateFileException($"The state file {path} cannot be created: {cause}", error);
                }
            }
        }
    }

    private static StateFileException Explain(SqliteException error, string path) => error.SqliteErrorCode switch
    {
        raw.SQLITE_NOTADB => Schema.Foreign(path, error),
        raw.SQLITE_CORRUPT => Schema.Damaged(path, error),
        raw.SQLITE_FULL => new($"The state file {path} cannot grow: the disk is full, or the file has reached its MaxBytes. Free some space and run again. What it held is kept.", error),
        raw.SQLITE_IOERR => new($"The state file {path} cannot be read or written; the disk may be full or failing. What it held is kept.", error),
        raw.SQLITE_BUSY or raw.SQLITE_LOCKED => new($"The state file {path} is locked by another process. Wait for that to end, or name another file.", error),
        raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY or raw.SQLITE_PERM => new($"The state file {path} cannot be opened for writing. Check the permissions of the file and its folder.", error),
        _ => new($"The state file {path} cannot be used: {error.Message}", error),
    };
}
