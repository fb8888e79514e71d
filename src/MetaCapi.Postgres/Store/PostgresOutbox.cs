using System.Globalization;

namespace MetaCapi.Postgres;

internal sealed class PostgresOutbox(StoreServer server, StoreSchema schema) : IEventOutbox
{
    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default) =>
        AddPromptlyAsync(pixelId, events, server.Timeout, cancellationToken);

    public async ValueTask AddPromptlyAsync(
        string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, TimeSpan patience, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(pixelId);
        ArgumentNullException.ThrowIfNull(events);

        // The server gives up before this side does, which leaves no doubt that nothing was stored. To the server, 0 means for ever.
        var milliseconds = (int)Math.Clamp(patience.TotalMilliseconds, 1, server.Timeout.TotalMilliseconds / 2);
        var limitWait = new Statement("SELECT set_config('lock_timeout', $1, true)", milliseconds.ToString(CultureInfo.InvariantCulture));

        // A drain reads on from the last id that it saw, and would pass a lower id that commits later. So a pixel's writers take turns,
        // from before they draw their ids until they commit. Being one statement, it takes its turn only once all of its events have arrived.
        var insert = new Statement(
            $"""
            WITH turn AS MATERIALIZED (SELECT pg_advisory_xact_lock($3))
            INSERT INTO {schema.Outbox} (pixel_id, event)
            SELECT $1, event FROM turn, unnest($2) WITH ORDINALITY AS given (event, position) ORDER BY position
            """,
            pixelId,
            events.Select(json => json.ToArray()).ToArray(),
            schema.LockKey("outbox", pixelId));
        await server.WriteOnceAsync([limitWait, insert], patience, cancellationToken).ConfigureAwait(false);
    }

    public async ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        ArgumentOutOfRangeException.ThrowIfNegative(maxCount);
        var select = new Statement($"SELECT id, event FROM {schema.Outbox} WHERE pixel_id = $1 AND id > $2 ORDER BY id LIMIT $3", pixelId, afterId, maxCount);
        return await server.ReadAsync(select, row => new OutboxEvent(row.GetInt64(0), row.GetFieldValue<byte[]>(1)), cancellationToken).ConfigureAwait(false);
    }

    public async ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(ids);
        await server.WriteAsync(new($"DELETE FROM {schema.Outbox} WHERE id = ANY ($1)", ids.ToArray()), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Removing nothing takes the same rights, table locks and writable server as removing something.</summary>
    public ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken = default) => RemoveAsync([], cancellationToken);

    public async ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        var select = new Statement($"SELECT count(*) FROM {schema.Outbox} WHERE pixel_id = $1", pixelId);
        return (await server.ReadAsync(select, row => row.GetInt64(0), cancellationToken).ConfigureAwait(false))[0];
    }

    public async ValueTask<IOutboxLease?> TryLeaseAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(pixelId);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(duration, TimeSpan.Zero);
        return await PostgresLease.TryTakeAsync(server, schema, pixelId, duration, cancellationToken).ConfigureAwait(false);
    }
}
