using System.Buffers;

namespace MetaCapi.Delivery;

/// <summary>Takes one chunk to one pixel, until each of its events is confirmed, skipped or failed.</summary>
internal sealed class BatchDelivery(RequestSender sender, SendControl control, IDeliveryLedger? ledger, PixelTarget pixel, Chunk chunk, ReadOnlyMemory<byte> json)
{
    private readonly EventBatch _batch = chunk.Batch;
    private readonly BatchOutcome _outcome = new(chunk, pixel.Id);
    private readonly SplitQueue _queue = new();
    private BatchLedger? _ledger;

    // Events of a request whose outcome is unknown, or that was refused for another event's sake: Meta may have kept them.
    private bool[]? _mayBeStored;

    public async Task<BatchOutcome> RunAsync()
    {
        using var activity = DeliveryTelemetry.StartBatch(pixel, _batch.Count);
        var indexes = ArrayPool<int>.Shared.Rent(_batch.Count);
        var events = indexes.AsMemory(0, _batch.Count);
        for (var index = 0; index < events.Length; index++)
        {
            indexes[index] = index;
        }

        if (pixel.Problem is { } problem)
        {
            Fail(events.Span, FailureKind.Invalid, problem, null, ErrorCode.NoPixel);
        }
        else if (!events.IsEmpty)
        {
            events = Without(events, index => _batch.Events[index].IsWithheld, _ => _outcome.Withheld++);
            using var batchLedger = _ledger = ledger is null ? null : new BatchLedger(ledger, pixel, _batch, control);
            if (batchLedger is not null)
            {
                events = await batchLedger.WithoutConfirmedAsync(events).ConfigureAwait(false);
                _outcome.AlreadyDelivered = _batch.Count - _outcome.Withheld - events.Length;
            }

            await DeliverAsync(events).ConfigureAwait(false);
        }

        ArrayPool<int>.Shared.Return(indexes);
        DeliveryTelemetry.EndBatch(activity, _outcome.Close().Result);
        return _outcome;
    }

    private async Task DeliverAsync(Memory<int> events)
    {
        var messaging = new List<int>();
        _queue.Add(Without(events, index => (_batch.Events[index].Traits & EventTraits.Messaging) != 0, messaging.Add));
        await SendQueueAsync().ConfigureAwait(false);
        foreach (var index in messaging)
        {
            await SendAsync(new[] { index }).ConfigureAwait(false);
        }

        await SendQueueAsync().ConfigureAwait(false);
    }

    private async ValueTask SendQueueAsync()
    {
        while (_queue.TryTake(out var events))
        {
            if (_queue.GivenUpOn is { } refusal)
            {
                FailUnsent(events.Span, $"the batch was given up after {SplitQueue.MostLikeRefusals} refusals alike: {refusal.Text}", refusal, worthResending: false);
            }
            else
            {
                await SendAsync(events).ConfigureAwait(false);
            }
        }
    }

    private async ValueTask SendAsync(Memory<int> events)
    {
        var request = new Request(pixel, _batch, json, events, control) { OnConfirmed = _ledger is null ? null : _ledger.ConfirmAsync };
        var reply = await sender.SendAsync(request).ConfigureAwait(false);
        if (request.MayBeStored || (reply.Kind == ReplyKind.EventRefused && events.Length > 1))
        {
            _mayBeStored ??= new bool[_batch.Count];
            foreach (var index in events.Span)
            {
                _mayBeStored[index] = true;
            }
        }

        if (reply.Kind == ReplyKind.EventRefused)
        {
            _queue.NoteRefusal(reply);
        }

        switch (reply.Kind)
        {
            case ReplyKind.Accepted:
                Accept(events.Span, reply);
                break;
            case ReplyKind.EventRefused or ReplyKind.TooLarge when events.Length > 1:
                _queue.AddHalves(events);
                break;
            case ReplyKind.EventRefused or ReplyKind.TooLarge:
                Fail(events.Span, FailureKind.Refused, reply.Text, reply);
                break;
            case ReplyKind.Stale:
                _queue.Add(WithoutStale(events));
                break;
            case ReplyKind.Fatal or ReplyKind.Stopped:
                _outcome.WasCutShort = true;
                FailUnsent(events.Span, reply.Kind == ReplyKind.Fatal ? reply.Text : control.Reason, reply, !(request.IsMessaging && request.MayBeStored));
                break;
            case ReplyKind.Unknown:
                Fail(events.Span, FailureKind.Unconfirmed, reply.Text, reply);
                break;
            default:
                FailUnsent(events.Span, request.Attempts == 1 ? reply.Text : $"gave up after {request.Attempts} attempts: {reply.Text}", reply, worthResending: true);
                break;
        }
    }

    private void Accept(ReadOnlySpan<int> events, Reply reply)
    {
        _queue.NoteSuccess();
        _outcome.Receive(Math.Min(reply.Received, events.Length), reply);
        if (reply.Received < events.Length)
        {
            _outcome.WasUndercounted = true;
            Fail(events, FailureKind.Unconfirmed, $"Meta counted {reply.Received} of the {events.Length} events in the request and did not say which", reply);
        }
    }

    private Memory<int> WithoutStale(Memory<int> events)
    {
        var now = sender.Options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();
        return Without(events, index => Age(index) is not null, index => FailStale(index, Age(index)!.Value));

        RowFault? Age(int index) => EventAge.Check(_batch.Events[index].EventTime, _batch.Events[index].Traits, now);
    }

    private void FailStale(int index, RowFault fault)
    {
        var (kind, code) = _mayBeStored?[index] == true ? (FailureKind.Unconfirmed, ErrorCode.Unconfirmed) : (FailureKind.Invalid, fault.Code);
        _outcome.Fail(index, kind, fault.Reason, field: "event_time", code: code);
    }

    private static Memory<int> Without(Memory<int> events, Func<int, bool> leaves, Action<int> left)
    {
        var span = events.Span;
        var kept = 0;
        foreach (var index in span)
        {
            if (leaves(index))
            {
                left(index);
            }
            else
            {
                span[kept++] = index;
            }
        }

        return events[..kept];
    }

    private void Fail(ReadOnlySpan<int> events, FailureKind kind, string reason, Reply? reply, ErrorCode? code = null)
    {
        foreach (var index in events)
        {
            _outcome.Fail(index, kind, reason, reply, code: code);
        }
    }

    private void FailUnsent(ReadOnlySpan<int> events, string reason, Reply reply, bool worthResending)
    {
        foreach (var index in events)
        {
            _outcome.Fail(index, _mayBeStored?[index] == true ? FailureKind.Unconfirmed : FailureKind.NotDelivered, reason, reply, worthResending: worthResending);
        }
    }
}
