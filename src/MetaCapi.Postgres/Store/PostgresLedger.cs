namespace MetaCapi.Postgres;

internal sealed class PostgresLedger(StoreServer server, StoreSchema schema, TimeSpan retention) : IDeliveryLedger
{
    /// <summary>Ten times a request's events, so pruning keeps up with adding, and yet no call waits long for it.</summary>
    private const int MostPrunedAtOnce = 10_000;
    private const long MillisecondsBetweenPrunes = 60 * 60 * 1000;

    // A longer retention would reach back before the server's calendar begins.
    private readonly TimeSpan _retention = TimeSpan.FromDays(Math.Min(retention.TotalDays, 365_000));
    private long _pruneDueAt;

    public async ValueTask FindAsync(ReadOnlyMemory<Guid> keys, Memory<bool> found, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(found.Length, keys.Length);
        if (keys.IsEmpty)
        {
            return;
        }

        var select = new Statement($"SELECT key FROM {schema.Ledger} WHERE key = ANY ($1)", keys.ToArray());
        var known = (await server.ReadAsync(select, row => row.GetGuid(0), cancellationToken).ConfigureAwait(false)).ToHashSet();
        for (var index = 0; index < keys.Length; index++)
        {
            found.Span[index] |= known.Contains(keys.Span[index]);
        }
    }

    public async ValueTask AddAsync(ReadOnlyMemory<Guid> keys, CancellationToken cancellationToken = default)
    {
        if (!keys.IsEmpty)
        {
            await server.WriteAsync(Insert(keys.ToArray()), cancellationToken).ConfigureAwait(false);
            await PruneIfDueAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Adding nothing takes the same rights, table locks and writable server as adding something.</summary>
    public async ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken = default) =>
        await server.WriteAsync(Insert([]), cancellationToken).ConfigureAwait(false);

    /// <summary>Every writer locks its keys in the same order, so overlapping batches cannot deadlock.</summary>
    private Statement Insert(Guid[] keys) => new(
        $"INSERT INTO {schema.Ledger} (key) SELECT DISTINCT unnest($1) ORDER BY 1 ON CONFLICT (key) DO UPDATE SET confirmed_at = now()", keys);

    private async Task PruneIfDueAsync(CancellationToken cancellationToken)
    {
        var (now, dueAt) = (Environment.TickCount64, Volatile.Read(ref _pruneDueAt));
        if (now < dueAt || Interlocked.CompareExchange(ref _pruneDueAt, now + MillisecondsBetweenPrunes, dueAt) != dueAt)
        {
            return;
        }

        // It passes over locked rows, so it waits for no writer and cannot be part of a deadlock.
        var delete = new Statement(
            $"""
            DELETE FROM {schema.Ledger} WHERE key = ANY (ARRAY(
                SELECT key FROM {schema.Ledger} WHERE confirmed_at < now() - $1 ORDER BY confirmed_at LIMIT {MostPrunedAtOnce} FOR UPDATE SKIP LOCKED))
            """,
            _retention);
        try
        {
            if (await server.WriteAsync(delete, cancellationToken).ConfigureAwait(false) == MostPrunedAtOnce)
            {
                Volatile.Write(ref _pruneDueAt, 0);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The caller's keys are recorded, and the old ones can go next time.
        }
    }
}
