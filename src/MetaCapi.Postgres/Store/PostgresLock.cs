using System.Globalization;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>
/// A session's advisory lock, on a connection of its own, so the server frees it when the process ends. A row in the locks table only
/// names the holder, and means nothing once the advisory lock is gone.
/// </summary>
internal sealed class PostgresLock : IStoreLock
{
    private const int Tries = 10;

    /// <summary>The sessions that hold the lock <c>$1</c>, whose number the server shows in two halves.</summary>
    private const string Holders = """
        SELECT pid FROM pg_catalog.pg_locks
        WHERE locktype = 'advisory' AND granted AND objsubid = 1 AND ((classid::bigint << 32) | objid::bigint) = $1
        """;

    // Where the holder's machine vanishes, the server notices after 90 seconds. The holder gives the lock up well before, after 35 at most.
    private static readonly Statement ConfigureSession = new("""
        SELECT set_config(name, wanted, false) FROM pg_catalog.pg_settings JOIN (VALUES
            ('idle_session_timeout', '0'), ('tcp_keepalives_idle', '60'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3'),
            ('tcp_user_timeout', '90000')) AS settings (name, wanted) USING (name)
        """);

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan ReleasePatience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _lost = new();
    private readonly CancellationTokenSource _released = new();
    private readonly NpgsqlDataSource _source;
    private readonly NpgsqlConnection _connection;
    private readonly StoreSchema _schema;
    private readonly long _key;
    private Task _holding = Task.CompletedTask;

    private PostgresLock(NpgsqlDataSource source, StoreSchema schema, long key) =>
        (_source, _connection, _schema, _key) = (source, source.CreateConnection(), schema, key);

    public CancellationToken Lost => _lost.Token;

    public static Task<PostgresLock> TakeAsync(StoreServer server, StoreSchema schema, string name, CancellationToken cancellationToken) => server.RetryAsync(
        async token =>
        {
            var held = new PostgresLock(server.CreateUnpooledSource(), schema, schema.LockKey("run", name));
            try
            {
                await held.TakeAsync(name, token).ConfigureAwait(false);
            }
            catch
            {
                await held.CloseAsync().ConfigureAwait(false);
                throw;
            }

            held._holding = held.HoldAsync(server.Timeout < LongestSilence ? server.Timeout : LongestSilence);
            return held;
        },
        cancellationToken);

    public async ValueTask DisposeAsync()
    {
        await _released.CancelAsync().ConfigureAwait(false);
        await _holding.WaitAsync(ReleasePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task TakeAsync(string name, CancellationToken cancellationToken)
    {
        await _connection.OpenAsync(cancellationToken).ConfigureAwait(false);
        await Statement.ExecuteAsync(_connection, [ConfigureSession], cancellationToken).ConfigureAwait(false);
        for (var tries = 1; !await TryTakeAsync(name, cancellationToken).ConfigureAwait(false); tries++)
        {
            // A run that has only just started has not committed its name yet, and one that has just ended has none.
            var select = new Statement($"SELECT holder FROM {_schema.Locks} WHERE key = $1 AND backend_pid IN ({Holders})", _key);
            var holders = await select.ReadAsync(_connection, row => row.GetString(0), cancellationToken).ConfigureAwait(false);
            if (holders.Count > 0 || tries == Tries)
            {
                var holder = StoreFailures.Printable(holders.FirstOrDefault() ?? "its holder could not be read");
                var message = $"Another run has the lock '{StoreFailures.Printable(name)}' in the PostgreSQL store ({holder}). Wait for it to end.";
                throw new RunLockedException(message, holder);
            }

            await Task.Delay(BetweenTries, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Being a write, it fails on a standby, whose locks would keep nobody off the primary. The server would grant a session its own lock
    /// again, which must not happen where a pooler lends one session to two runs.
    /// </summary>
    private async Task<bool> TryTakeAsync(string name, CancellationToken cancellationToken)
    {
        var holder = string.Create(CultureInfo.InvariantCulture, $"process {Environment.ProcessId} on {Environment.MachineName}, since {DateTime.UtcNow:u}");
        var take = new Statement(
            $"""
            INSERT INTO {_schema.Locks} (key, name, holder, backend_pid) SELECT $1, $2, $3, pg_backend_pid()
            WHERE CASE WHEN pg_backend_pid() IN ({Holders}) THEN false ELSE pg_try_advisory_lock($1) END
            ON CONFLICT (key) DO UPDATE SET holder = $3, backend_pid = pg_backend_pid()
            """,
            _key,
            name,
            holder);
        return await Statement.CommitAsync(_connection, [take], cancellationToken).ConfigureAwait(false) == 1;
    }

    /// <summary>The connection's only user from here on, until it closes it.</summary>
    private async Task HoldAsync(TimeSpan longestSilence)
    {
        try
        {
            while (await StaysHeldAsync(longestSilence).ConfigureAwait(false))
            {
            }

            _ = _lost.CancelAsync();
        }
        catch (OperationCanceledException) when (_released.IsCancellationRequested)
        {
            await ((Task)StoreServer.WithinAsync(ReleasePatience, ReleaseAsync, CancellationToken.None)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (Exception)
        {
            _ = _lost.CancelAsync();
        }

        await CloseAsync().ConfigureAwait(false);
    }

    /// <summary>Listening shows a broken connection at once, and a question now and then shows a silent one.</summary>
    private async Task<bool> StaysHeldAsync(TimeSpan longestSilence)
    {
        await _connection.WaitAsync(longestSilence / 6, _released.Token).ConfigureAwait(false);
        var ask = new Statement($"SELECT pg_backend_pid() IN ({Holders})", _key);
        return await StoreServer.WithinAsync(longestSilence, token => ask.ReadAsync(_connection, row => row.GetBoolean(0), token), CancellationToken.None)
            .ConfigureAwait(false) is [true];
    }

    /// <summary>Closing the connection frees the lock too, but a moment later, which the next run might not wait for.</summary>
    private Task<int> ReleaseAsync(CancellationToken cancellationToken) => Statement.CommitAsync(
        _connection,
        [new($"DELETE FROM {_schema.Locks} WHERE key = $1 AND backend_pid = pg_backend_pid()", _key), new("SELECT pg_advisory_unlock($1)", _key)],
        cancellationToken);

    private async Task CloseAsync()
    {
        await _connection.DisposeAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _source.DisposeAsync().ConfigureAwait(false);
    }
}
