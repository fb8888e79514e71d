namespace MetaCapi.Sqlite;

internal sealed class SqliteOutbox(Database database, TimeProvider clock) : IEventOutbox
{
    private readonly OutboxLeases _leases = new(database, clock);

    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default) =>
        AddAsync(pixelId, events, WriteRules.Ordinary, cancellationToken);

    public ValueTask AddPromptlyAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, TimeSpan patience, CancellationToken cancellationToken) =>
        AddAsync(pixelId, events, new WriteRules { Patience = patience }, cancellationToken);

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        ArgumentOutOfRangeException.ThrowIfNegative(maxCount);
        return database.ReadAsync<IReadOnlyList<OutboxEvent>>(
            sql =>
            {
                const string Oldest = "SELECT id, event FROM outbox WHERE pixel_id = $1 AND id > $2 ORDER BY id LIMIT $3";
                using var select = sql.Command(Oldest, pixelId, afterId, maxCount);
                using var rows = select.ExecuteReader();
                var events = new List<OutboxEvent>();
                while (rows.Read())
                {
                    events.Add(new OutboxEvent(rows.GetInt64(0), (byte[])rows.GetValue(1)));
                }

                return events;
            },
            cancellationToken);
    }

    public ValueTask RemoveAsync(IReadOnlyList<long> ids, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(ids);
        return RemoveInPartsAsync(ids.Order().ToArray(), cancellationToken);
    }

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        return database.ReadAsync(sql => sql.Number("SELECT count(*) FROM outbox WHERE pixel_id = $1", pixelId), cancellationToken);
    }

    public ValueTask<IOutboxLease?> TryLeaseAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(pixelId);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(duration, TimeSpan.Zero);
        return _leases.TryTakeAsync(pixelId, duration, cancellationToken);
    }

    // A removal adds no pages, and goes in parts as small as the reserve, so the number of events does not matter.
    public ValueTask EnsureCanRecordAsync(int events, CancellationToken cancellationToken) => database.PromiseAsync(newPages: 0, cancellationToken);

    private ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, WriteRules rules, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrEmpty(pixelId);
        ArgumentNullException.ThrowIfNull(events);
        return database.WriteAsync(
            sql =>
            {
                using var insert = sql.Command("INSERT INTO outbox (pixel_id, event) VALUES ($1, $2)", pixelId, Array.Empty<byte>());
                foreach (var json in events)
                {
                    insert.Parameters[1].Value = json.ToArray();
                    insert.ExecuteNonQuery();
                }
            },
            rules,
            cancellationToken);
    }

    /// <summary>Even a removal needs room in the log, for each page that it changes. Where there is too little, each half goes by itself.</summary>
    private async ValueTask RemoveInPartsAsync(ArraySegment<long> ids, CancellationToken cancellationToken)
    {
        const string Delete = "DELETE FROM outbox WHERE id IN (SELECT value FROM json_each($1))";
        try
        {
            await database.WriteAsync(sql => sql.Execute(Delete, $"[{string.Join(',', ids)}]"), WriteRules.Essential, cancellationToken).ConfigureAwait(false);
        }
        catch (StateFileException error) when (ids.Count > 1 && NoRoomException.IsCauseOf(error))
        {
            await RemoveInPartsAsync(ids[..(ids.Count / 2)], cancellationToken).ConfigureAwait(false);
            await RemoveInPartsAsync(ids[(ids.Count / 2)..], cancellationToken).ConfigureAwait(false);
        }
    }
}
