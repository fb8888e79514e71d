namespace MetaCapi.Delivery;

/// <summary>Measures how long a pixel has gone without an answer. It runs only while some request waits for one, so an idle source is no outage.</summary>
internal sealed class OutageClock : IAsyncDisposable
{
    private static readonly TimeSpan ShortestTimer = TimeSpan.FromMilliseconds(1);

    private readonly Lock _lock = new();
    private readonly TimeProvider _time;
    private readonly Action _onExpired;
    private readonly ITimer _timer;
    private TimeSpan _spentBefore;
    private long _runningSince;
    private int _waiting;

    public OutageClock(TimeSpan limit, TimeProvider time, Action onExpired)
    {
        (Limit, _time, _onExpired) = (limit, time, onExpired);
        _timer = time.CreateTimer(_ => Check(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public TimeSpan Limit { get; }

    public TimeSpan Left
    {
        get
        {
            lock (_lock)
            {
                return Limit - _spentBefore - (_waiting > 0 ? _time.GetElapsedTime(_runningSince) : TimeSpan.Zero);
            }
        }
    }

    /// <summary>A request starts to wait for an answer.</summary>
    public void Enter()
    {
        lock (_lock)
        {
            _runningSince = _waiting++ == 0 ? _time.GetTimestamp() : _runningSince;
        }

        SetTimer();
    }

    /// <summary>A request waits no longer.</summary>
    public void Leave(bool wasAnswered)
    {
        lock (_lock)
        {
            _spentBefore = wasAnswered ? TimeSpan.Zero : Limit - Left;
            _runningSince = _time.GetTimestamp();
            _waiting--;
        }
    }

    /// <summary>Calls back if the time is up. The timer does this too, but an attempt must not slip in ahead of it.</summary>
    public void Check()
    {
        if (Volatile.Read(ref _waiting) == 0)
        {
            return;
        }

        if (Left <= TimeSpan.Zero)
        {
            _onExpired();
        }
        else
        {
            SetTimer();
        }
    }

    public ValueTask DisposeAsync() => _timer.DisposeAsync();

    // The end only ever moves later, so a timer that fires early just sets itself again.
    private void SetTimer() => _timer.Change(Left is var left && left > ShortestTimer ? left : ShortestTimer, Timeout.InfiniteTimeSpan);
}
