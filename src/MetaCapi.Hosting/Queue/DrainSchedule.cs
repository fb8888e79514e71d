using MetaCapi.Delivery;

namespace MetaCapi.Hosting;

/// <summary>Which events a drain takes.</summary>
internal enum DrainScope
{
    /// <summary>The queue rests.</summary>
    None,

    /// <summary>Those that came after the ones which wait for their next try.</summary>
    New,

    All,
}

/// <summary>How a drain ended.</summary>
internal enum DrainEnd
{
    /// <summary>Every event had its try.</summary>
    Complete,

    /// <summary>An outage or the setup stopped it, or many events that are stuck and look like one of those.</summary>
    Stalled,

    /// <summary>A fatal reply, a store or the shutdown stopped it, which other events would meet too.</summary>
    Failed,
}

/// <summary>Keeps events that stay in the queue from holding up those behind them, and the queue from hammering an endpoint that is down.</summary>
internal sealed class DrainSchedule(TimeSpan retryInterval, TimeProvider time)
{
    private long? _lastRetry;
    private long? _resumeAfter;
    private bool _restsEntirely;

    /// <summary>The highest id among the events that wait for their next try; 0 when none does.</summary>
    public long LastOldId { get; private set; }

    /// <summary>Whether some events stay although others have passed.</summary>
    public bool HasStuckEvents { get; private set; }

    public DrainScope Due
    {
        get
        {
            if (_lastRetry is not { } last || time.GetElapsedTime(last) >= retryInterval)
            {
                return DrainScope.All;
            }

            return _restsEntirely ? DrainScope.None : DrainScope.New;
        }
    }

    /// <summary>Oldest first, unless the last drain stalled: then new events go first, and the old ones from where it gave up.</summary>
    public IdRange[] RangesOf(DrainScope scope) => (scope, _resumeAfter) switch
    {
        (DrainScope.New, _) => [new(LastOldId)],
        (_, { } resumeAfter) => [new(LastOldId), new(resumeAfter, LastOldId), new(0, resumeAfter)],
        _ => [new(0)],
    };

    public void Note(DrainScope scope, OutboxDrain drain, DrainEnd end, bool somePassed)
    {
        var isClean = end == DrainEnd.Complete && drain.EventsLeft == 0;
        if (isClean && scope == DrainScope.All)
        {
            Forget();
            return;
        }

        // Old events that fail again say nothing of how new ones would fare.
        var newOnesFailed = !isClean && !somePassed && drain.HighestId > LastOldId;
        _restsEntirely = end == DrainEnd.Failed || newOnesFailed;
        _lastRetry = scope == DrainScope.All || _restsEntirely ? time.GetTimestamp() : _lastRetry;
        HasStuckEvents |= somePassed;
        LastOldId = isClean ? LastOldId : Math.Max(LastOldId, drain.HighestId);
        if (end == DrainEnd.Stalled)
        {
            _resumeAfter = Math.Min(drain.ResumeAfter, LastOldId);
        }
        else if (end == DrainEnd.Complete && scope == DrainScope.All)
        {
            _resumeAfter = null;
        }
    }

    /// <summary>No event waits for another try any more.</summary>
    public void Forget() => (_lastRetry, _resumeAfter, _restsEntirely, LastOldId, HasStuckEvents) = (null, null, false, 0, false);
}
