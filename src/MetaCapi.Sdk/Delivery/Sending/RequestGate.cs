using System.Diagnostics.CodeAnalysis;

namespace MetaCapi.Delivery;

/// <summary>Limits the requests in flight and holds them all back while Meta throttles. Several clients can share one.</summary>
[SuppressMessage("Design", "CA1001:Types that own disposable fields should be disposable", Justification = "The semaphore's wait handle is never created.")]
internal sealed class RequestGate(int maxConcurrency, TimeProvider time)
{
    public static readonly TimeSpan LongestPause = TimeSpan.FromDays(1);

    private readonly SemaphoreSlim _slots = new(maxConcurrency);
    private readonly Lock _lock = new();
    private readonly long _created = time.GetTimestamp();
    private TimeSpan _pausedUntil;

    /// <summary>A reply paused the gate for this long. <see cref="Pause"/> does not raise it, so passing it on to other gates cannot echo.</summary>
    public event Action<TimeSpan>? Throttled;

    /// <summary>What is left of the pause, or zero.</summary>
    public TimeSpan PauseLeft
    {
        get
        {
            lock (_lock)
            {
                return TimeSpan.FromTicks(Math.Max(0, (_pausedUntil - time.GetElapsedTime(_created)).Ticks));
            }
        }
    }

    /// <summary>Holds back new requests for at least this long, up to a day.</summary>
    public void Pause(TimeSpan duration)
    {
        lock (_lock)
        {
            var until = time.GetElapsedTime(_created) + (duration < LongestPause ? duration : LongestPause);
            _pausedUntil = until > _pausedUntil ? until : _pausedUntil;
        }
    }

    public void Throttle(TimeSpan duration)
    {
        Pause(duration);
        Throttled?.Invoke(duration);
    }

    /// <summary>Takes a slot, to be given back with <see cref="Leave"/>.</summary>
    /// <param name="onPause">Told before each wait for a pause how long that will be.</param>
    /// <param name="endPause">Cancels the wait for a pause.</param>
    /// <param name="endQueue">Cancels the wait for a free slot.</param>
    public async ValueTask EnterAsync(Action<TimeSpan> onPause, CancellationToken endPause, CancellationToken endQueue)
    {
        while (true)
        {
            await _slots.WaitAsync(endQueue).ConfigureAwait(false);
            var left = PauseLeft;
            if (left == TimeSpan.Zero)
            {
                return;
            }

            _slots.Release();
            onPause(left);
            await Wait.DelayAsync(left, time, endPause).ConfigureAwait(false);
        }
    }

    public void Leave() => _slots.Release();
}
