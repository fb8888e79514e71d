namespace MetaCapi.Delivery;

/// <summary>
/// Spaces out messaging events while the endpoint fails. Such an event is never resent once Meta may have it, so each attempt in an
/// outage uses one up. All of a client's sends share the brake, so that a queue's next drain does not start afresh.
/// </summary>
internal sealed class MessagingBrake(CapiOptions options)
{
    private const int FewestFaultsOfAnOutage = 3;

    private readonly Lock _lock = new();
    private long _lastTurn;
    private int _faultsInARow;

    /// <summary>The latest fault's text.</summary>
    public string Reason { get; private set; } = "";

    /// <summary>Whether the faults in a row would have used up one request's retries.</summary>
    public bool HasRunOutOfRetries => _faultsInARow >= Math.Max(FewestFaultsOfAnOutage, options.MaxRetries + 1);

    /// <summary>Gives the caller the next turn and returns zero, or returns how long it is until then.</summary>
    /// <param name="shortestGap">The least time between two turns while there are faults.</param>
    public TimeSpan TakeTurn(TimeSpan shortestGap)
    {
        lock (_lock)
        {
            if (_faultsInARow == 0)
            {
                return TimeSpan.Zero;
            }

            var left = TimeSpan.FromTicks(Math.Max(Gap().Ticks, shortestGap.Ticks)) - options.TimeProvider.GetElapsedTime(_lastTurn);
            if (left > TimeSpan.Zero)
            {
                return left;
            }

            _lastTurn = options.TimeProvider.GetTimestamp();
            return TimeSpan.Zero;
        }
    }

    public void Note(Request request, Reply reply)
    {
        lock (_lock)
        {
            if (reply.IsAnswer)
            {
                _faultsInARow = 0;
            }
            else if (request.IsMessaging && reply.Kind is ReplyKind.Unknown or ReplyKind.Temporary)
            {
                (_faultsInARow, _lastTurn, Reason) = (_faultsInARow + 1, options.TimeProvider.GetTimestamp(), reply.Text);
            }
        }
    }

    // Whoever has turned retries off wants no waits.
    private TimeSpan Gap() => options.MaxRetries == 0
        ? TimeSpan.Zero
        : TimeSpan.FromSeconds(Math.Min(options.MaxRetryDelay.TotalSeconds, options.RetryDelay.TotalSeconds * Math.Pow(2, Math.Min(_faultsInARow - 1, 30))));
}
