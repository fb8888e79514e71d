namespace MetaCapi.Delivery;

/// <summary>
/// Chooses what to send next while looking for the events that Meta refuses. Halving finds one bad event in 1,000 within 21 requests.
/// When every part is refused, single events from all over the batch are tried instead: that tells a batch with many bad events,
/// which is worth splitting to the end, from one that fails as a whole.
/// </summary>
internal sealed class SplitQueue
{
    public const int MostLikeRefusals = 40;

    // The whole, its halves, quarters and eighths.
    public const int RefusalsBeforeProbing = 15;

    private readonly Queue<Memory<int>> _parts = new();
    private Dictionary<(int? Code, int? Subcode), int>? _likeRefusals;
    private int _refusals;
    private bool _succeeded;
    private bool _hasProbed;

    /// <summary>The refusal that came so often, with no success at all, that the rest is not worth sending.</summary>
    public Reply? GivenUpOn { get; private set; }

    public void Add(Memory<int> events)
    {
        if (!events.IsEmpty)
        {
            _parts.Enqueue(events);
        }
    }

    public void AddHalves(Memory<int> events)
    {
        Add(events[..(events.Length / 2)]);
        Add(events[(events.Length / 2)..]);
    }

    /// <summary>Gives the next request's events.</summary>
    /// <param name="events">Their indexes.</param>
    /// <param name="prefersProbe">Other batches have met nothing but refusals, so halving is skipped once this one has met one too.</param>
    public bool TryTake(out Memory<int> events, bool prefersProbe = false)
    {
        var isTimeToProbe = (!_succeeded && _refusals >= RefusalsBeforeProbing) || (prefersProbe && _refusals > 0);
        var isFirstProbe = isTimeToProbe && !_hasProbed;
        if (isFirstProbe)
        {
            _hasProbed = true;
            BringLastEventForward();
        }

        if (!_parts.TryDequeue(out events))
        {
            return false;
        }

        if (isTimeToProbe && GivenUpOn is null && events.Length > 1)
        {
            // The last row is the likeliest to be new. Then a prime stride, so that bad events at regular distances cannot hide the good ones.
            var span = events.Span;
            var probe = isFirstProbe ? span.Length - 1 : _refusals * 7919 % span.Length;
            (span[0], span[probe]) = (span[probe], span[0]);
            Add(events[1..]);
            events = events[..1];
        }

        return true;
    }

    public void NoteSuccess() => _succeeded = true;

    public void NoteRefusal(Reply reply)
    {
        _refusals++;
        _likeRefusals ??= [];
        var like = _likeRefusals[(reply.Code, reply.Subcode)] = _likeRefusals.GetValueOrDefault((reply.Code, reply.Subcode)) + 1;
        if (!_succeeded && like >= MostLikeRefusals)
        {
            GivenUpOn = reply;
        }
    }

    private void BringLastEventForward()
    {
        var last = _parts.Max(part => (int?)part.Span[^1]);
        while (_parts.TryPeek(out var part) && part.Span[^1] != last)
        {
            _parts.Enqueue(_parts.Dequeue());
        }
    }
}
