namespace MetaCapi.Delivery;

/// <summary>Fails a batch's events with the kind that their requests so far allow: whether Meta may have one decides what can be done about it.</summary>
internal sealed class BatchFailures(EventBatch batch, BatchOutcome outcome)
{
    private Doubt[]? _doubts;

    /// <summary>Whether Meta may have an event that it has not confirmed.</summary>
    private enum Doubt : byte
    {
        None,

        /// <summary>Its request was refused. Meta keeps the valid events of such a request, but none if the setup is at fault.</summary>
        UnlessSetup,

        MayBeStored,
    }

    public void Note(Request request, Reply reply)
    {
        var isRefusedGroup = reply.IsRefusal && request.Events.Length > 1;
        if (!request.MayBeStored && !isRefusedGroup)
        {
            return;
        }

        _doubts ??= new Doubt[batch.Count];
        var doubt = request.MayBeStored || reply.Kind == ReplyKind.EventRefused ? Doubt.MayBeStored : Doubt.UnlessSetup;
        foreach (var index in request.Events.Span)
        {
            // Of a refused request, Meta keeps only events that have an id.
            var canBeKept = request.MayBeStored || batch.Events[index].HasId;
            _doubts[index] = canBeKept && doubt > _doubts[index] ? doubt : _doubts[index];
        }
    }

    public void Fail(ReadOnlySpan<int> events, FailureKind kind, string reason, Reply? reply, ErrorCode? code = null)
    {
        foreach (var index in events)
        {
            outcome.Fail(index, kind, reason, reply, code: code);
        }
    }

    /// <summary>Fails events that have no verdict of their own. They stay in an outbox, unless a resend could count twice.</summary>
    public void FailUnsent(ReadOnlySpan<int> events, string reason, Reply reply, bool isSetupAtFault = false)
    {
        foreach (var index in events)
        {
            var mayBeStored = _doubts?[index] > (isSetupAtFault ? Doubt.UnlessSetup : Doubt.None);
            var isSpent = mayBeStored && batch.Events[index].IsMessaging;
            outcome.Fail(index, mayBeStored ? FailureKind.Unconfirmed : FailureKind.NotDelivered, reason, reply, worthResending: !isSpent);
        }
    }

    /// <summary>A count of zero is no verdict on any one event, so those stay in an outbox, unless a resend could count twice.</summary>
    public void FailUncounted(ReadOnlySpan<int> events, Reply reply)
    {
        var reason = $"Meta counted {reply.Received} of the {events.Length} events in the request and did not say which";
        foreach (var index in events)
        {
            var stays = reply.Received == 0 && !batch.Events[index].IsMessaging;
            outcome.Fail(index, FailureKind.Unconfirmed, reason, reply, worthResending: stays);
        }
    }

    public void FailStale(int index, RowFault fault)
    {
        var (kind, code) = _doubts?[index] > Doubt.None ? (FailureKind.Unconfirmed, ErrorCode.Unconfirmed) : (FailureKind.Invalid, fault.Code);
        outcome.Fail(index, kind, fault.Reason, field: "event_time", code: code);
    }
}
