using MetaCapi.Delivery;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace MetaCapi.Sqlite;

/// <summary>One connection, used by one caller at a time, and by none while it waits for another process.</summary>
internal sealed class Database : IDisposable
{
    private const int NoCheckpointOnClose = 1006;

    private static readonly Lock Creating = new();
    private static readonly TimeSpan PatienceOfChecks = TimeSpan.FromSeconds(5);

    // Tries come often enough to meet a busy writer's rest. A lock that outlasts a second is not of that kind.
    private static readonly TimeSpan BetweenEarlyTries = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan BetweenLateTries = TimeSpan.FromMilliseconds(15);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly SqliteConnection _connection;
    private readonly string _path;
    private readonly TimeProvider _clock;
    private readonly Room _room;
    private readonly WriterRest _rest;
    private bool _disposed;

    private Database(SqliteConnection connection, string path, StateFileOptions options)
    {
        _connection = connection;
        _path = path;
        _clock = options.LockClock;
        _room = new Room(connection, options.MaxBytes);
        _rest = new WriterRest(_clock);
    }

    public int PageSize => _room.PageSize;

    /// <inheritdoc cref="Room.PromisedPages"/>
    public long PromisedPages => _room.PromisedPages;

    public static Database Open(string path, StateFileOptions options)
    {
        FileSizeLimit.ReadAndMakeSurvivable();
        CreatePrivately(path);
        var hadLog = File.Exists($"{path}-wal");
        var settings = new SqliteConnectionStringBuilder { DataSource = path, Mode = SqliteOpenMode.ReadWrite, Pooling = false };
        var connection = new SqliteConnection(settings.ToString());
        try
        {
            connection.Open();
            Schema.CheckOrCreate(connection, path);

            // Ledger keys are random, so each look-up and merge touches many pages: a large cache keeps that cheap.
            connection.Execute("""
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = FULL;
                PRAGMA secure_delete = FAST;
                PRAGMA cache_size = -32768;
                """);
            return new Database(connection, path, options);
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
                throw failure.Explain(path);
            }

            throw;
        }
    }

    /// <summary>Reads from one snapshot.</summary>
    public async ValueTask<T> ReadAsync<T>(Func<SqliteConnection, T> read, CancellationToken cancellationToken)
    {
        T result = default!;
        await RetryAsync(TryRead, WriteRules.Ordinary.Patience, cancellationToken).ConfigureAwait(false);
        return result;

        TimeSpan TryRead()
        {
            result = _connection.Read(() => read(_connection));
            return TimeSpan.Zero;
        }
    }

    /// <summary>Makes all of the changes or none. <paramref name="write"/> may run more than once, and only its last run counts.</summary>
    public ValueTask WriteAsync(Action<SqliteConnection> write, WriteRules rules, CancellationToken cancellationToken) =>
        RetryAsync(() => WriteUnlessResting(() => _room.Write(write, rules)), rules.Patience, cancellationToken);

    /// <summary>Throws unless the write lock can be had, and there is room for essential writes that add so many pages.</summary>
    public ValueTask PromiseAsync(long newPages, CancellationToken cancellationToken) =>
        RetryAsync(() => WriteUnlessResting(() => _room.Promise(newPages)), PatienceOfChecks, cancellationToken);

    public void Dispose()
    {
        _turn.Wait();
        _disposed = true;
        _connection.Dispose();
        _turn.Release();
    }

    /// <returns>Zero if it has written, or else how long to rest first.</returns>
    private TimeSpan WriteUnlessResting(Action write)
    {
        var rest = _rest.Due();
        if (rest == TimeSpan.Zero)
        {
            var startedAt = _clock.GetTimestamp();
            write();
            _rest.NoteWrite(startedAt);
        }

        return rest;
    }

    /// <summary>Repeats an attempt until it asks for no further wait. Patience runs from the first time that another process is in the way.</summary>
    private async ValueTask RetryAsync(Func<TimeSpan> attempt, TimeSpan patience, CancellationToken cancellationToken)
    {
        long? blockedAt = null;
        while (await TakeTurnAsync().ConfigureAwait(false) is var wait && wait > TimeSpan.Zero)
        {
            await Task.Delay(wait, _clock, cancellationToken).ConfigureAwait(false);
        }

        async ValueTask<TimeSpan> TakeTurnAsync()
        {
            await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
            try
            {
                ObjectDisposedException.ThrowIf(_disposed, typeof(StateFile));
                return attempt();
            }
            catch (SqliteException error)
            {
                return (error.IsLocked() ? NextWait() : null) ?? throw error.Explain(_path);
            }
            catch (LogInUseException error)
            {
                return NextWait() ?? throw error.Explain(_path);
            }
            catch (NoRoomException error)
            {
                throw error.Explain(_path);
            }
            finally
            {
                _turn.Release();
            }
        }

        TimeSpan? NextWait()
        {
            blockedAt ??= _clock.GetTimestamp();
            var waited = _clock.GetElapsedTime(blockedAt.Value);
            var wait = waited.TotalSeconds < 1 ? BetweenEarlyTries : BetweenLateTries;
            return waited < patience ? wait : null;
        }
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
                    var otherCause = Directory.Exists(path) ? "it is a folder." : error.Message;
                    var cause = error is DirectoryNotFoundException ? "its folder does not exist." : otherCause;
                    throw new StateFileException($"The state file {path} cannot be created: {cause}", error);
                }
            }
        }
    }
}
