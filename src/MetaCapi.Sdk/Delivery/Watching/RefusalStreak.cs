namespace MetaCapi.Delivery;

/// <summary>
/// Counts the refusals of one pixel that nothing shows to be an event's own, since a request last passed. Only single events count
/// towards a verdict: any number of batches may each hold one bad event.
/// </summary>
internal sealed class RefusalStreak
{
    // Far enough apart that a batch which is refused whole is given up, and some of those behind it are tried, before the send stops.
    private const int EventsThatSuggestSetup = 25;
    private const int EventsThatProveSetup = 40;

    private readonly Lock _lock = new();
    private int _requests;
    private int _events;
    private int _newEvents;
    private bool _hasPassed;

    /// <summary>The latest refusal of a single event.</summary>
    public Reply? Latest { get; private set; }

    /// <summary>Halving has gone on for so long that single events will tell more.</summary>
    public bool CallsForProbes => _requests >= SplitQueue.RefusalsBeforeProbing;

    /// <summary>A few probes are now enough to give a batch up.</summary>
    public bool SuggestsSetup => _events >= EventsThatSuggestSetup;

    /// <summary>How many events were refused alone.</summary>
    public int Events => _events;

    /// <summary>Only new events prove it. Those that earlier runs left over would otherwise stop each rerun before its new rows.</summary>
    public bool ProvesSetup => _newEvents >= EventsThatProveSetup;

    /// <summary>Whether the setup is the likely cause if no further event is tried. One event with an unclear refusal may just be bad.</summary>
    public bool EndsAsSetup => _events > 1 || (IsAllThereWas && Latest?.Kind == ReplyKind.SetupRefused);

    /// <summary>Some event was refused, and none has passed in this send.</summary>
    public bool IsAllThereWas => _events > 0 && !_hasPassed;

    public void NoteRefusal(Reply reply, int events, bool mayBeLeftOver)
    {
        lock (_lock)
        {
            _requests++;
            if (events == 1)
            {
                (_events, Latest) = (_events + 1, reply);
                _newEvents += mayBeLeftOver ? 0 : 1;
            }
        }
    }

    /// <summary>An earlier run got this far, so the events that were refused on the way here may be ones that it left over.</summary>
    public void NoteEarlierDelivery()
    {
        lock (_lock)
        {
            _newEvents = 0;
        }
    }

    public void NotePass()
    {
        lock (_lock)
        {
            (_requests, _events, _newEvents, _hasPassed) = (0, 0, 0, true);
        }
    }
}
