using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

internal sealed class SqliteLedger(Database database, StateFileOptions options) : IDeliveryLedger
{
    private const long SecondsBetweenPrunes = 24 * 60 * 60;

    // A batch's keys travel as one blob, which one statement walks: a statement for each key would cost more than the look-ups do.
    private const string FindKeys = """
        WITH RECURSIVE positions (position) AS (SELECT 0 UNION ALL SELECT position + 1 FROM positions WHERE position + 1 < $2),
        keys AS (SELECT position, substr($1, position * 16 + 1, 16) AS key FROM positions)
        SELECT position FROM keys WHERE EXISTS (SELECT 1 FROM ledger WHERE ledger.key = keys.key)
        """;

    private readonly LedgerTail _tail = new();

    public async ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(found.Length, keys.Length);
        if (!keys.IsEmpty)
        {
            await database.ReadAsync(Find, cancellationToken).ConfigureAwait(false);
        }

        bool Find(SqliteConnection sql)
        {
            // The tail first: keys that another process merges meanwhile are then in the table.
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

    public ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default) => keys.IsEmpty
        ? ValueTask.CompletedTask
        : database.WriteAsync(
            sql =>
            {
                var now = options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();
                _tail.Refresh(sql);
                if (Math.Abs(now - sql.Number("SELECT done_at FROM upkeep WHERE task = 'prune'")) >= SecondsBetweenPrunes)
                {
                    Prune(sql, now - (long)options.LedgerRetention.TotalSeconds);
                    sql.Execute("INSERT OR REPLACE INTO upkeep (task, done_at) VALUES ('prune', $1)", now);
                }
                else if (_tail.IsLong)
                {
                    LedgerTail.Merge(sql);
                }

                LedgerTail.Append(sql, keys.Span, now);
            },
            cancellationToken);

    public async ValueTask<long> PruneAsync(DateTimeOffset confirmedBefore, CancellationToken cancellationToken)
    {
        var pruned = 0;
        await database.WriteAsync(sql => pruned = Prune(sql, confirmedBefore.ToUnixTimeSeconds()), cancellationToken).ConfigureAwait(false);
        return pruned;
    }

    private static int Prune(SqliteConnection sql, long before)
    {
        const string Delete = "DELETE FROM ledger WHERE confirmed_at < $1";

        // Deleting first gives the merge room in a file that cannot grow.
        var pruned = sql.Execute(Delete, before);
        return LedgerTail.Merge(sql) < before ? pruned + sql.Execute(Delete, before) : pruned;
    }
}
