namespace MetaCapi.Delivery;

// Whose fault a refusal is. An event is blamed only by a subcode that is known to be an event's, or when others pass while it is refused.
internal sealed partial class BatchDelivery
{
    private const int ProbesWhenSetupIsSuspected = 3;

    // Events that were refused alone, where the setup may explain that as well.
    private readonly List<(int Index, Reply Refusal)> _suspects = [];

    /// <summary>The ledger skipped some of the batch, so the rest may be what an earlier run left refused, with new rows among them.</summary>
    private bool MayHoldLeftovers => _outcome.AlreadyDelivered > 0;

    private void FollowRefusal(Request request, Memory<int> events, Reply reply)
    {
        _queue.NoteRefusal(reply);
        var isAboutTheseEvents = reply.Kind == ReplyKind.EventRefused || _history.Add(request, reply);
        if (!isAboutTheseEvents)
        {
            _watch.NoteRefusal(reply, events.Length, MayHoldLeftovers);
        }

        if (events.Length > 1)
        {
            _queue.AddHalves(events);
        }
        else if (!isAboutTheseEvents)
        {
            _suspects.Add((events.Span[0], reply));
        }
        else if (reply.Kind == ReplyKind.SetupRefused)
        {
            _history.Remember(events.Span[0]);
            HoldBack(events.Span, reply, isSetupAtFault: true);
        }
        else
        {
            _failures.Fail(events.Span, FailureKind.Refused, reply.Text, reply);
        }
    }

    /// <summary>Fails a part without sending it, once so much has been refused that more requests would tell nothing new.</summary>
    private bool TryGiveUp(ReadOnlySpan<int> events)
    {
        var isSetupLikely = _watch.Refusals.SuggestsSetup && _suspects.Count >= ProbesWhenSetupIsSuspected;
        if ((isSetupLikely ? _suspects[^1].Refusal : _queue.GivenUpOn) is not { } refusal)
        {
            return false;
        }

        if (refusal.Kind != ReplyKind.EventRefused)
        {
            HoldBack(events, refusal, isSetupAtFault: !_hasPassed);
            return true;
        }

        if (MayHoldLeftovers)
        {
            return false;
        }

        _failures.FailUnsent(events, $"the batch was given up after {SplitQueue.MostLikeRefusals} refusals alike: {refusal.Text}", refusal);
        return true;
    }

    /// <summary>Gives one more try to each suspect that some other event has passed since, and holds back the rest.</summary>
    private async ValueTask DecideSuspectsAsync()
    {
        if (_suspects.Count == 0)
        {
            return;
        }

        var earlier = _suspects.ToArray();
        _suspects.Clear();
        foreach (var suspect in earlier)
        {
            if (_history.HasPassSince(suspect.Index))
            {
                Memory<int> alone = new[] { suspect.Index };
                await SendAsync(NewRequest(alone, UsualPersistence), alone).ConfigureAwait(false);
            }
            else
            {
                _suspects.Add(suspect);
            }
        }

        await SendPartsAsync().ConfigureAwait(false);
        foreach (var (index, refusal) in _suspects)
        {
            _history.Remember(index);
            HoldBack([index], refusal, isSetupAtFault: true);
        }

        if (_suspects is [.., var last] && (_watch.Refusals.EndsAsSetup || _watch.Refusals.IsAllThereWas))
        {
            _sender.NoteSetupFault(last.Refusal);
        }
    }

    private void HoldBack(ReadOnlySpan<int> events, Reply refusal, bool isSetupAtFault)
    {
        // So no watermark passes them, and a rerun after the mend sends them.
        _outcome.WasCutShort = true;
        var whose = refusal.Kind == ReplyKind.SetupRefused ? "a fault of the setup" : "perhaps a fault of the setup, since no other event passed";
        _failures.FailUnsent(events, $"{refusal.Text} ({whose})", refusal, isSetupAtFault);
    }
}
