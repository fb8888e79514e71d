using System.Diagnostics;
using MetaCapi.Etl;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>The store's connections. Every call ends within the timeout, is repeated where that is safe, and fails as an <see cref="IOException"/>.</summary>
internal sealed class StoreServer : IDisposable
{
    private const int DefaultPoolSize = 4;
    private const int DefaultIdleSeconds = 60;

    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(200);

    private readonly NpgsqlDataSource _pool;
    private readonly string _unpooled;
    private volatile bool _isDisposed;

    private StoreServer(NpgsqlConnectionStringBuilder settings, TimeSpan timeout)
    {
        Timeout = timeout;
        Adjust(settings, timeout);
        _pool = Build(settings.ConnectionString);
        (settings.Pooling, settings.KeepAlive) = (false, 0);
        _unpooled = settings.ConnectionString;
    }

    public TimeSpan Timeout { get; }

    private TimeSpan ReconnectTime => Timeout / 3;

    public static StoreServer For(string connectionString, TimeSpan timeout)
    {
        try
        {
            return new StoreServer(PostgresConnectionString.Parse(connectionString), timeout);
        }
        catch (Exception error) when (error is SourceException || PostgresErrors.IsExpected(error))
        {
            throw StoreFailures.Explain(error);
        }
    }

    /// <summary>
    /// Gives up on the work at the timeout or the token, and cancels it from another thread. Given the caller's token, Npgsql would send
    /// the server a request to cancel on the canceling thread, which a silent server then blocks.
    /// </summary>
    public static async Task<T> WithinAsync<T>(TimeSpan timeout, Func<CancellationToken, Task<T>> work, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var abandoned = new CancellationTokenSource();
        var running = work(abandoned.Token);
        try
        {
            return await running.WaitAsync(timeout, cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            _ = AbandonAsync(running, abandoned);
            throw;
        }
    }

    /// <summary>For a connection whose session must end when it is closed.</summary>
    public NpgsqlDataSource CreateUnpooledSource() => Build(_unpooled);

    public Task<List<T>> ReadAsync<T>(Statement select, Func<NpgsqlDataReader, T> readRow, CancellationToken cancellationToken) =>
        UseAsync((connection, token) => select.ReadAsync(connection, readRow, token), ReconnectTime, cancellationToken);

    /// <summary>Commits a change that does no harm if it is made twice, and tells how many rows it changed.</summary>
    public Task<int> WriteAsync(Statement change, CancellationToken cancellationToken) =>
        UseAsync((connection, token) => Statement.CommitAsync(connection, [change], token), ReconnectTime, cancellationToken);

    /// <summary>Commits a change that must not be made twice. Only a probe before it is repeated, to get past a connection that has ended.</summary>
    public Task WriteOnceAsync(Statement[] change, TimeSpan patience, CancellationToken cancellationToken) => UseAsync(
        async (connection, token) =>
        {
            await Statement.ExecuteAsync(connection, [new("SELECT 1")], token).ConfigureAwait(false);
            try
            {
                return await Statement.CommitAsync(connection, change, token).ConfigureAwait(false);
            }
            catch (Exception error) when (StoreFailures.IsConnectionLost(error))
            {
                throw new StoreProblem("The connection was lost during a write, which may or may not have been stored. Check the server.");
            }
        },
        patience < ReconnectTime ? patience : ReconnectTime,
        cancellationToken);

    /// <summary>For the first call, which should report a wrong address at once.</summary>
    public Task<T> UseOnceAsync<T>(Func<NpgsqlConnection, CancellationToken, Task<T>> work, CancellationToken cancellationToken) =>
        CallAsync(token => UsePoolAsync(work, token), cancellationToken);

    /// <summary>For work that makes its own connection.</summary>
    public Task<T> RetryAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellationToken) =>
        CallAsync(token => ReconnectingAsync(work, ReconnectTime, token), cancellationToken);

    public void Dispose()
    {
        _isDisposed = true;
        _pool.Dispose();
    }

    private static void Adjust(NpgsqlConnectionStringBuilder settings, TimeSpan timeout)
    {
        // A change that joined the app's ambient transaction would not be durable when its call returns.
        (settings.Pooling, settings.Multiplexing, settings.Enlist, settings.NoResetOnClose) = (true, false, false, true);

        // This ends what Npgsql does without a token, such as the rollback after a failure.
        settings.CommandTimeout = (int)timeout.TotalSeconds + 2;
        if (!settings.ShouldSerialize("Maximum Pool Size"))
        {
            settings.MaxPoolSize = Math.Max(DefaultPoolSize, settings.MinPoolSize);
        }

        if (!settings.ShouldSerialize("Connection Idle Lifetime"))
        {
            settings.ConnectionIdleLifetime = Math.Max(DefaultIdleSeconds, settings.ConnectionPruningInterval);
        }

        if (settings.Host!.Contains(',', StringComparison.Ordinal))
        {
            settings.TargetSessionAttributes = "primary";
        }
    }

    private static NpgsqlDataSource Build(string connectionString)
    {
        // The store uses built-in types only, so it saves the query for the database's own. Npgsql's metrics would name the pool by its settings.
        var builder = new NpgsqlDataSourceBuilder(connectionString) { Name = "MetaCapi store" };
        return builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
    }

    private static async Task AbandonAsync<T>(Task<T> running, CancellationTokenSource abandoned)
    {
        using (abandoned)
        {
            await abandoned.CancelAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await ((Task)running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // A lock that was granted after all has no owner.
        if (running is { IsCompletedSuccessfully: true, Result: IStoreLock unwanted })
        {
            await unwanted.DisposeAsync().ConfigureAwait(false);
        }
    }

    private Task<T> UseAsync<T>(Func<NpgsqlConnection, CancellationToken, Task<T>> work, TimeSpan reconnectTime, CancellationToken cancellationToken) =>
        CallAsync(token => ReconnectingAsync(attempt => UsePoolAsync(work, attempt), reconnectTime, token), cancellationToken);

    private async Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, typeof(PostgresStore));
        try
        {
            return await WithinAsync(Timeout, work, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is not RunLockedException && PostgresErrors.IsExpected(error))
        {
            if (error is TimeoutException || StoreFailures.IsConnectionLost(error))
            {
                StartAfresh();
            }

            throw StoreFailures.Explain(error);
        }
    }

    /// <summary>What ended one connection has probably ended the idle ones too. And Npgsql would avoid a host that failed for another 10 seconds.</summary>
    private void StartAfresh()
    {
        _pool.Clear();
        (_pool as NpgsqlMultiHostDataSource)?.ClearDatabaseStates();
    }

    private async Task<T> ReconnectingAsync<T>(Func<CancellationToken, Task<T>> work, TimeSpan reconnectTime, CancellationToken cancellationToken)
    {
        var start = Stopwatch.GetTimestamp();
        for (var isFirst = true; ; isFirst = false)
        {
            try
            {
                return await work(cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (StoreFailures.IsConnectionLost(error) && (isFirst || Stopwatch.GetElapsedTime(start) < reconnectTime))
            {
                StartAfresh();
                await Task.Delay(isFirst ? TimeSpan.Zero : BetweenTries, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    private async Task<T> UsePoolAsync<T>(Func<NpgsqlConnection, CancellationToken, Task<T>> work, CancellationToken cancellationToken)
    {
        var connection = await _pool.OpenConnectionAsync(cancellationToken).ConfigureAwait(false);
        await using (connection.ConfigureAwait(false))
        {
            return await work(connection, cancellationToken).ConfigureAwait(false);
        }
    }
}
