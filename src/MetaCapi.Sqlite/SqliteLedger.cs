using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

internal sealed class SqliteLedger : IDeliveryLedger
{
    // For the pages that the tail's tree gains when it splits.
    private const int SparePages = 3;
    private const int MostPagesLeftEmpty = 32;

    // A batch's keys travel as one blob, which one statement walks: a statement for each key would cost more than the look-ups do.
    private const string FindKeys = """
        WITH RECURSIVE positions (position) AS (SELECT 0 UNION ALL SELECT position + 1 FROM positions WHERE position + 1 < $2),
        keys AS (SELECT position, substr($1, position * 16 + 1, 16) AS key FROM positions)
        SELECT position FROM keys WHERE EXISTS (SELECT 1 FROM ledger WHERE ledger.key = keys.key)
        """;

    private readonly LedgerTail _tail = new();
    private readonly Database _database;
    private readonly TimeProvider _clock;
    private readonly LedgerUpkeep _upkeep;

    public SqliteLedger(Database database, StateFileOptions options)
    {
        _database = database;
        _clock = options.TimeProvider;
        _upkeep = new LedgerUpkeep(database, _tail, options);
    }

    public async ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(found.Length, keys.Length);
        if (!keys.IsEmpty)
        {
            await _database.ReadAsync(Find, cancellationToken).ConfigureAwait(false);
        }

        bool Find(SqliteConnection sql)
        {
            _tail.Refresh(sql);
            for (var index = 0; index < keys.Length; index++)
            {
                found.Span[index] |= _tail.Contains(keys.Span[index]);
            }

            using var command = sql.Command(FindKeys, PackedKeys.Pack(keys.Span), keys.Length);
            using var positions = command.ExecuteReader();
            while (positions.Read())
            {
                found.Span[positions.GetInt32(0)] = true;
            }

            return true;
        }
    }

    public async ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
    {
        if (keys.IsEmpty)
        {
            return;
        }

        // These events are with Meta, so what a check promised them holds even if other writes have since used up the room.
        var promised = _database.PromisedPages;
        var rules = new WriteRules { MayUseReserve = promised > 0, PagesPastMaxBytes = promised };
        await PruningIfFullAsync(() => _database.WriteAsync(Append, rules, cancellationToken)).ConfigureAwait(false);
        await _upkeep.RunIfDueAsync().ConfigureAwait(false);

        void Append(SqliteConnection sql) => LedgerTail.Append(sql, keys.Span, _clock.GetUtcNow().ToUnixTimeSeconds());
    }

    public ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken)
    {
        // Each request's row may leave a part of a page empty.
        var fullPages = (long)events * PackedKeys.KeySize / _database.PageSize;
        var pages = fullPages + Math.Min(fullPages, MostPagesLeftEmpty) + SparePages;
        return PruningIfFullAsync(() => _database.PromiseAsync(pages, cancellationToken));
    }

    public ValueTask<long> PruneAsync(DateTimeOffset confirmedBefore, CancellationToken cancellationToken) =>
        _upkeep.PruneAsync(confirmedBefore.ToUnixTimeSeconds(), cancellationToken);

    // Upkeep follows recordings, so a ledger that is too full for one would otherwise never lose its expired keys.
    private async ValueTask PruningIfFullAsync(Func<ValueTask> needRoom)
    {
        try
        {
            await needRoom().ConfigureAwait(false);
        }
        catch (StateFileException error) when (NoRoomException.IsCauseOf(error))
        {
            if (!await _upkeep.TryPruneIfDueAsync().ConfigureAwait(false))
            {
                throw;
            }

            await needRoom().ConfigureAwait(false);
        }
    }
}
