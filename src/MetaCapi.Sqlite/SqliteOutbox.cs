namespace MetaCapi.Sqlite;

internal sealed class SqliteOutbox(Database database) : IEventOutbox
{
    public ValueTask AddAsync(string pixelId, IReadOnlyList<ReadOnlyMemory<byte>> events, CancellationToken cancellationToken = default)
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
            cancellationToken);
    }

    public ValueTask<IReadOnlyList<OutboxEvent>> ReadAsync(string pixelId, long afterId, int maxCount, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        ArgumentOutOfRangeException.ThrowIfNegative(maxCount);
        return database.ReadAsync<IReadOnlyList<OutboxEvent>>(
            sql =>
            {
                using var select = sql.Command("SELECT id, event FROM outbox WHERE pixel_id = $1 AND id > $2 ORDER BY id LIMIT $3", pixelId, afterId, maxCount);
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
        return database.WriteAsync(sql => sql.Execute("DELETE FROM outbox WHERE id IN (SELECT value FROM json_each($1))", $"[{string.Join(',', ids)}]"), cancellationToken);
    }

    public ValueTask<long> CountAsync(string pixelId, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pixelId);
        return database.ReadAsync(sql => sql.Number("SELECT count(*) FROM outbox WHERE pixel_id = $1", pixelId), cancellationToken);
    }
}
