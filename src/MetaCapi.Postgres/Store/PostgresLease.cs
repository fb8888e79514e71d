namespace MetaCapi.Postgres;

/// <summary>The right to drain a pixel: a row with an expiry. Only the server's clock counts, so those of the machines need not agree.</summary>
internal sealed class PostgresLease(StoreServer server, StoreSchema schema, string pixelId, Guid token) : IOutboxLease
{
    // A release is a courtesy, since the lease lapses anyway, so it must not hold up a shutdown.
    private static readonly TimeSpan ReleasePatience = TimeSpan.FromSeconds(2);

    private bool _isReleased;

    public static async Task<PostgresLease?> TryTakeAsync(
        StoreServer server, StoreSchema schema, string pixelId, TimeSpan duration, CancellationToken cancellationToken)
    {
        // The row has this token already if an earlier try's answer was lost. An expiry too far ahead is from before the clock was set back.
        var token = Guid.NewGuid();
        var take = new Statement(
            $"""
            INSERT INTO {schema.Leases} AS held (pixel_id, token, expires_at, duration) VALUES ($1, $2, clock_timestamp() + $3, $3)
            ON CONFLICT (pixel_id) DO UPDATE SET token = $2, expires_at = clock_timestamp() + $3, duration = $3
            WHERE held.token = $2 OR held.expires_at <= clock_timestamp() OR held.expires_at > clock_timestamp() + held.duration + interval '1 minute'
            """,
            pixelId,
            token,
            duration);
        return await server.WriteAsync(take, cancellationToken).ConfigureAwait(false) == 1 ? new PostgresLease(server, schema, pixelId, token) : null;
    }

    public async ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default)
    {
        var extend = new Statement($"UPDATE {schema.Leases} SET expires_at = clock_timestamp() + duration WHERE pixel_id = $1 AND token = $2", pixelId, token);
        return !Volatile.Read(ref _isReleased) && await server.WriteAsync(extend, cancellationToken).ConfigureAwait(false) == 1;
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _isReleased, true))
        {
            return;
        }

        using var patience = new CancellationTokenSource(ReleasePatience);
        try
        {
            var delete = new Statement($"DELETE FROM {schema.Leases} WHERE pixel_id = $1 AND token = $2", pixelId, token);
            await server.WriteAsync(delete, patience.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            // It lapses by itself.
        }
    }
}
