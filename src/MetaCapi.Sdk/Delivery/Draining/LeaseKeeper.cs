namespace MetaCapi.Delivery;

/// <summary>Renews a drain's lease, through long requests and pauses too.</summary>
internal sealed class LeaseKeeper : IAsyncDisposable
{
    public static readonly TimeSpan Duration = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan RenewalAge = Duration / 3;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly IOutboxLease _lease;
    private readonly TimeProvider _time;
    private readonly ITimer _timer;
    private DateTimeOffset _renewedAt;
    private bool _isLost;

    public LeaseKeeper(IOutboxLease lease, DateTimeOffset takenAt, TimeProvider time)
    {
        (_lease, _renewedAt, _time) = (lease, takenAt, time);
        _timer = time.CreateTimer(state => _ = RenewQuietlyAsync(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _timer.Change(RenewalAge / 2, RenewalAge / 2);
    }

    /// <summary>Renews the lease if that is due. A process that was frozen finds out here, before its next request, that another has taken over.</summary>
    public async ValueTask EnsureHeldAsync(CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            // By the wall clock, as the lease is: the steady one stands still while a machine sleeps.
            var now = _time.GetUtcNow();
            if (!_isLost && (now - _renewedAt).Duration() >= RenewalAge)
            {
                _isLost = !await _lease.RenewAsync(cancellationToken).ConfigureAwait(false);
                _renewedAt = now;
            }

            if (_isLost)
            {
                throw new IOException("The outbox's lease ran out, and another drain has taken over.");
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _timer.DisposeAsync().ConfigureAwait(false);
        await _turn.WaitAsync().ConfigureAwait(false);
        _isLost = true;
        _turn.Release();
        try
        {
            await _lease.DisposeAsync().ConfigureAwait(false);
        }
        catch (Exception)
        {
            // It lapses by itself, and the drain's own outcome is the news.
        }
    }

    // A failure shows again at the next request, where it can stop the drain.
    private async Task RenewQuietlyAsync() => await EnsureHeldAsync(CancellationToken.None).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
