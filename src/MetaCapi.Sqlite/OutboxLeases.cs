using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Sqlite;

/// <summary>The table that says who may drain each pixel. Its times are Unix milliseconds.</summary>
internal sealed class OutboxLeases(Database database, TimeProvider clock)
{
    // An expiry further ahead than this, beyond the lease's duration, was written before the clock was set back.
    private const long ToleratedClockStep = 60_000;

    // A release is a courtesy, since the lease lapses anyway, so it must not hold up a shutdown.
    private static readonly WriteRules Releasing = WriteRules.Essential with { Patience = TimeSpan.FromSeconds(1) };

    // Tokens whose holder is done, but whose row could not be deleted.
    private readonly ConcurrentDictionary<string, string> _unreleasedByPixel = new();

    private long Now => clock.GetUtcNow().ToUnixTimeMilliseconds();

    public async ValueTask<IOutboxLease?> TryTakeAsync(string pixelId, TimeSpan duration, CancellationToken cancellationToken)
    {
        if (await database.ReadAsync(sql => Schema.HasLeases(sql) && IsHeld(sql, pixelId), cancellationToken).ConfigureAwait(false))
        {
            return null;
        }

        var lease = new Lease(this, pixelId, (long)Math.Ceiling(duration.TotalMilliseconds));
        var isTaken = false;
        await database.WriteAsync(sql => isTaken = TryInsert(sql, lease), WriteRules.Essential, cancellationToken).ConfigureAwait(false);
        return isTaken ? lease : null;
    }

    private bool TryInsert(SqliteConnection sql, Lease lease)
    {
        Schema.AddLeasesIfMissing(sql);
        if (IsHeld(sql, lease.PixelId))
        {
            return false;
        }

        const string Insert = """
            INSERT OR REPLACE INTO outbox_leases (pixel_id, token, expires_at, duration, host, pid, started) VALUES ($1, $2, $3, $4, $5, $6, $7)
            """;
        var (host, pid, started) = ProcessIdentity.Current;
        sql.Execute(Insert, lease.PixelId, lease.Token, Now + lease.Duration, lease.Duration, host, pid, started);
        return true;
    }

    private bool IsHeld(SqliteConnection sql, string pixelId)
    {
        using var select = sql.Command("SELECT token, expires_at, duration, host, pid, started FROM outbox_leases WHERE pixel_id = $1", pixelId);
        using var row = select.ExecuteReader();
        if (!row.Read() || row.GetString(0) == _unreleasedByPixel.GetValueOrDefault(pixelId))
        {
            return false;
        }

        var timeLeft = row.GetInt64(1) - Now;
        var holder = new ProcessIdentity(row.GetString(3), row.GetInt32(4), row.GetInt64(5));
        return timeLeft > 0 && timeLeft <= row.GetInt64(2) + ToleratedClockStep && !holder.HasEnded();
    }

    private async ValueTask<bool> RenewAsync(Lease lease, CancellationToken cancellationToken)
    {
        var rows = 0;
        await database.WriteAsync(Extend, WriteRules.Essential, cancellationToken).ConfigureAwait(false);
        return rows == 1;

        void Extend(SqliteConnection sql) =>
            rows = sql.Execute("UPDATE outbox_leases SET expires_at = $3 + duration WHERE pixel_id = $1 AND token = $2", lease.PixelId, lease.Token, Now);
    }

    private async ValueTask ReleaseAsync(Lease lease)
    {
        try
        {
            await database.WriteAsync(Delete, Releasing, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error) when (error is StateFileException or ObjectDisposedException)
        {
            _unreleasedByPixel[lease.PixelId] = lease.Token;
        }

        void Delete(SqliteConnection sql) => sql.Execute("DELETE FROM outbox_leases WHERE pixel_id = $1 AND token = $2", lease.PixelId, lease.Token);
    }

    private sealed class Lease(OutboxLeases leases, string pixelId, long duration) : IOutboxLease
    {
        private bool _isReleased;

        public string PixelId => pixelId;

        public long Duration => duration;

        public string Token { get; } = Guid.NewGuid().ToString("N");

        public ValueTask<bool> RenewAsync(CancellationToken cancellationToken = default) =>
            Volatile.Read(ref _isReleased) ? new(false) : leases.RenewAsync(this, cancellationToken);

        public ValueTask DisposeAsync() => Interlocked.Exchange(ref _isReleased, true) ? ValueTask.CompletedTask : leases.ReleaseAsync(this);
    }
}
