namespace MetaCapi.Sqlite;

/// <summary>
/// One SQLite file that holds a delivery ledger, an outbox and named watermarks, which are its records as an <see cref="IJobStore"/>.
/// Each change is on disk when its call returns. It is safe for concurrent use, also by several processes on one machine.
/// Failures are <see cref="StateFileException"/>s.
/// </summary>
public sealed class StateFile : IJobStore, IDisposable
{
    private readonly string _givenPath;
    private readonly string _fullPath;
    private readonly Database _database;
    private readonly SqliteLedger _ledger;

    private StateFile(string givenPath, string fullPath, Database database, StateFileOptions options)
    {
        (_givenPath, _fullPath) = (givenPath, fullPath);
        _database = database;
        _ledger = new SqliteLedger(database, options);
        Outbox = new SqliteOutbox(database, options.TimeProvider);
    }

    /// <summary>The events that Meta has confirmed, for <see cref="SendOptions.Ledger"/>.</summary>
    public IDeliveryLedger Ledger => _ledger;

    /// <summary>The events that wait for <see cref="CapiClient.DrainAsync"/>.</summary>
    public IEventOutbox Outbox { get; }

    /// <summary>Opens the file, or creates it, readable by its owner alone.</summary>
    /// <exception cref="StateFileException">The file cannot be opened, or is damaged, something else, or of a newer version.</exception>
    public static StateFile Open(string path, StateFileOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        options ??= new StateFileOptions();
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(options.LedgerRetention, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MaxBytes ?? long.MaxValue, 64 * 1024, "options.MaxBytes");
        var fullPath = Path.GetFullPath(path);
        return new StateFile(path, fullPath, Database.Open(fullPath, options), options);
    }

    /// <summary>Gives the text that was last saved under a name, or null.</summary>
    public ValueTask<string?> GetWatermarkAsync(string name, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return _database.ReadAsync(sql => sql.Scalar("SELECT value FROM watermarks WHERE name = $1", name) as string, cancellationToken);
    }

    /// <summary>Saves a text under a name, such as how far a source has been sent. Null removes it.</summary>
    public ValueTask SetWatermarkAsync(string name, string? value, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return _database.WriteAsync(
            sql => _ = value is null
                ? sql.Execute("DELETE FROM watermarks WHERE name = $1", name)
                : sql.Execute("INSERT OR REPLACE INTO watermarks (name, value) VALUES ($1, $2)", name, value),
            WriteRules.Ordinary,
            cancellationToken);
    }

    ValueTask<IReadOnlyDictionary<string, string>> IJobStore.ReadRecordsAsync(string prefix, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(prefix);
        return _database.ReadAsync<IReadOnlyDictionary<string, string>>(
            sql =>
            {
                using var select = sql.Command("SELECT name, value FROM watermarks WHERE substr(name, 1, length($1)) = $1", prefix);
                using var rows = select.ExecuteReader();
                var records = new Dictionary<string, string>();
                while (rows.Read())
                {
                    records[rows.GetString(0)] = rows.GetString(1);
                }

                return records;
            },
            cancellationToken);
    }

    ValueTask IJobStore.WriteRecordAsync(string name, string? value, CancellationToken cancellationToken) => SetWatermarkAsync(name, value, cancellationToken);

    ValueTask<IStoreLock> IJobStore.LockAsync(string name, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        cancellationToken.ThrowIfCancellationRequested();
        return new(FileLock.Take(_fullPath, _givenPath));
    }

    /// <summary>Forgets the events that were confirmed before a time, so that a rerun sends them again, and tells how many there were.</summary>
    public ValueTask<long> PruneLedgerAsync(DateTimeOffset confirmedBefore, CancellationToken cancellationToken = default) =>
        _ledger.PruneAsync(confirmedBefore, cancellationToken);

    /// <summary>Closes the file.</summary>
    public void Dispose() => _database.Dispose();
}
