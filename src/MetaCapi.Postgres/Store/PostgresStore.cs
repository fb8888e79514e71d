namespace MetaCapi.Postgres;

/// <summary>
/// A delivery ledger, an outbox, records and locks in PostgreSQL, which processes on many machines can share. Each change is committed when
/// its call returns. It is safe for concurrent use. Failures are <see cref="IOException"/>s.
/// </summary>
public sealed class PostgresStore : IJobStore, IAsyncDisposable, IDisposable
{
    private readonly StoreServer _server;
    private readonly StoreSchema _schema;

    private PostgresStore(StoreServer server, StoreSchema schema, PostgresStoreOptions options)
    {
        (_server, _schema) = (server, schema);
        Ledger = new PostgresLedger(server, schema, options.LedgerRetention);
        Outbox = new PostgresOutbox(server, schema);
    }

    /// <summary>The events that Meta has confirmed, for <see cref="SendOptions.Ledger"/>.</summary>
    public IDeliveryLedger Ledger { get; }

    /// <summary>The events that wait for <see cref="CapiClient.DrainAsync"/>.</summary>
    public IEventOutbox Outbox { get; }

    /// <summary>Opens the store in the connection's current schema, and creates its tables if they are not there.</summary>
    /// <param name="connectionString">A <c>postgres://</c> URL, libpq's <c>key=value</c> pairs, or Npgsql's form.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Ends the wait for the server.</param>
    /// <exception cref="IOException">The connection string is wrong, the server cannot be used, or the store is of a newer version.</exception>
    public static async Task<PostgresStore> OpenAsync(
        string connectionString, PostgresStoreOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(connectionString);
        options ??= new PostgresStoreOptions();
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(options.LedgerRetention, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Timeout, TimeSpan.FromMilliseconds(100));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.Timeout, TimeSpan.FromHours(1));
        var server = StoreServer.For(connectionString, options.Timeout);
        try
        {
            return new PostgresStore(server, await StoreSchema.OpenAsync(server, cancellationToken).ConfigureAwait(false), options);
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public async ValueTask<IReadOnlyDictionary<string, string>> ReadRecordsAsync(string prefix, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(prefix);
        var select = new Statement($"SELECT name, value FROM {_schema.Records} WHERE starts_with(name, $1) ORDER BY name", prefix);
        var records = await _server.ReadAsync(select, row => (row.GetString(0), row.GetString(1)), cancellationToken).ConfigureAwait(false);
        return records.ToDictionary();
    }

    /// <inheritdoc/>
    public async ValueTask WriteRecordAsync(string name, string? value, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        var change = value is null
            ? new Statement($"DELETE FROM {_schema.Records} WHERE name = $1", name)
            : new Statement($"INSERT INTO {_schema.Records} (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2", name, value);
        await _server.WriteAsync(change, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Takes the sole right to a name in this store, without waiting. The lock keeps a connection of its own until it is disposed.</summary>
    /// <exception cref="RunLockedException">Another run has it, in this process or another.</exception>
    public async ValueTask<IStoreLock> LockAsync(string name, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return await PostgresLock.TakeAsync(_server, _schema, name, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Closes the store's connections, except those of locks that are still held.</summary>
    public void Dispose() => _server.Dispose();

    /// <inheritdoc cref="Dispose"/>
    public ValueTask DisposeAsync()
    {
        Dispose();
        return ValueTask.CompletedTask;
    }
}
