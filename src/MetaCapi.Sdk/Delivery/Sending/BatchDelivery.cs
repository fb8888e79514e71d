using System.Buffers;

namespace MetaCapi.Delivery;

/// <summary>Takes one chunk to one pixel, until each of its events is confirmed, skipped or failed.</summary>
internal sealed partial class BatchDelivery
{
    private readonly RequestSender _sender;
    private readonly PixelWatch _watch;
    private readonly IDeliveryLedger? _store;
    private readonly EventBatch _batch;
    private readonly ReadOnlyMemory<byte> _json;
    private readonly BatchOutcome _outcome;
    private readonly BatchFailures _failures;
    private readonly RefusalHistory _history;
    private readonly SplitQueue _queue = new();
    private readonly bool _isFromOutbox;
    private BatchLedger? _ledger;
    private bool _hasPassed;

    public BatchDelivery(RequestSender sender, PixelWatch watch, IDeliveryLedger? ledger, OutboxMemory? outbox, Chunk chunk, ReadOnlyMemory<byte> json)
    {
        (_sender, _watch, _store, _batch, _json, _isFromOutbox) = (sender, watch, ledger, chunk.Batch, json, outbox is not null);
        _outcome = new BatchOutcome(chunk, watch.Pixel.Id);
        _failures = new BatchFailures(_batch, _outcome);
        _history = new RefusalHistory(_batch, watch.Passes, outbox);
    }

    // An outbox would offer a stuck batch again and again, and a send that waits out outages would take it for one.
    private Persistence UsualPersistence => _isFromOutbox || _watch.WaitsOutOutages ? Persistence.IsolateServerErrors : Persistence.Usual;

    public async Task<BatchOutcome> RunAsync()
    {
        using var activity = DeliveryTelemetry.StartBatch(_watch.Pixel, _batch.Count);
        var indexes = ArrayPool<int>.Shared.Rent(_batch.Count);
        var events = indexes.AsMemory(0, _batch.Count);
        for (var index = 0; index < events.Length; index++)
        {
            indexes[index] = index;
        }

        if (_watch.Pixel.Problem is { } problem)
        {
            _failures.Fail(events.Span, FailureKind.Invalid, problem, null, ErrorCode.NoPixel);
        }
        else if (!events.IsEmpty)
        {
            events = Without(events, index => _batch.Events[index].IsWithheld, _ => _outcome.Withheld++);
            using var ledger = _ledger = _store is null ? null : new BatchLedger(_store, _watch.Pixel, _batch, _watch.Control);
            if (ledger is not null)
            {
                events = await ledger.WithoutConfirmedAsync(events).ConfigureAwait(false);
                _outcome.AlreadyDelivered = _batch.Count - _outcome.Withheld - events.Length;
            }

            if (MayHoldLeftovers)
            {
                _watch.Refusals.NoteEarlierDelivery();
            }

            await DeliverAsync(events).ConfigureAwait(false);
        }

        ArrayPool<int>.Shared.Return(indexes);
        DeliveryTelemetry.EndBatch(activity, _outcome.Close().Result);
        return _outcome;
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

    private async Task DeliverAsync(Memory<int> events)
    {
        var messaging = new List<int>();
        var others = Without(events, index => _batch.Events[index].IsMessaging, messaging.Add);
        if (!others.IsEmpty)
        {
            await SendFirstAsync(others).ConfigureAwait(false);
            await SendPartsAsync().ConfigureAwait(false);
        }

        await SendOneByOneAsync(messaging.ToArray()).ConfigureAwait(false);
        await SendPartsAsync().ConfigureAwait(false);
        await DecideSuspectsAsync().ConfigureAwait(false);
    }

    private async ValueTask SendOneByOneAsync(Memory<int> events)
    {
        for (; !events.IsEmpty; events = events[1..])
        {
            var reply = await SendFirstAsync(events[..1]).ConfigureAwait(false);
            var isOutage = reply.Kind is ReplyKind.Unknown or ReplyKind.Temporary && _sender.Brake.HasRunOutOfRetries;
            if (isOutage && !_watch.WaitsOutOutages && events.Length > 1)
            {
                _outcome.FirstUntriedRow ??= _batch.Events[events.Span[1]].Row;
                _failures.FailUnsent(events.Span[1..], $"held back, since the messaging events before it failed: {reply.Text}", reply);
                return;
            }
        }
    }

    private async ValueTask<Reply> SendFirstAsync(Memory<int> events)
    {
        var request = NewRequest(events, UsualPersistence);
        var firstRow = _batch.Events[events.Span[0]].Row;
        var reply = await SendAsync(request, events).ConfigureAwait(false);
        if (reply.Kind == ReplyKind.Stopped && request.Attempts == 0)
        {
            _outcome.FirstUntriedRow ??= firstRow;
        }

        return reply;
    }

    private async ValueTask SendPartsAsync()
    {
        while (_queue.TryTake(out var events, _watch.Refusals.CallsForProbes))
        {
            if (!TryGiveUp(events.Span))
            {
                await SendAsync(NewRequest(events, UsualPersistence), events).ConfigureAwait(false);
            }
        }
    }

    private Request NewRequest(Memory<int> events, Persistence persistence) =>
        new(_watch, _batch, _json, events) { OnConfirmed = _ledger is null ? null : _ledger.ConfirmAsync, Persistence = persistence };

    private async ValueTask<Reply> SendAsync(Request request, Memory<int> events)
    {
        var reply = await PostAsync(request).ConfigureAwait(false);
        if (reply.IsServerError && request.HasLeaveToIsolate)
        {
            await IsolateAsync(request, events, reply).ConfigureAwait(false);
        }
        else
        {
            Follow(request, events, reply);
        }

        return reply;
    }

    private async ValueTask<Reply> PostAsync(Request request)
    {
        var reply = await _sender.SendAsync(request).ConfigureAwait(false);
        _failures.Note(request, reply);
        return reply;
    }

    /// <summary>Does what a request's last reply calls for.</summary>
    private void Follow(Request request, Memory<int> events, Reply reply)
    {
        switch (reply.Kind)
        {
            case ReplyKind.Accepted:
                Accept(events.Span, reply);
                break;
            case ReplyKind.EventRefused or ReplyKind.UnclearRefusal or ReplyKind.SetupRefused or ReplyKind.TooLarge:
                FollowRefusal(request, events, reply);
                break;
            case ReplyKind.Stale:
                _queue.Add(WithoutStale(events));
                break;
            case ReplyKind.Fatal or ReplyKind.Stopped:
                _outcome.WasCutShort = true;
                var reason = reply.Kind == ReplyKind.Fatal ? reply.Text : _watch.Control.Reason;
                _failures.FailUnsent(events.Span, reason, reply, isSetupAtFault: !_hasPassed && _watch.Control.Cause == StopCause.Setup);
                break;
            case ReplyKind.Unknown:
                _failures.Fail(events.Span, FailureKind.Unconfirmed, reply.Text, reply);
                break;
            default:
                _failures.FailUnsent(events.Span, request.Attempts == 1 ? reply.Text : $"gave up after {request.Attempts} attempts: {reply.Text}", reply);
                break;
        }
    }

    private void Accept(ReadOnlySpan<int> events, Reply reply)
    {
        _hasPassed = true;
        _queue.NoteSuccess();
        _outcome.Receive(Math.Min(reply.Received, events.Length), reply);
        if (reply.Received < events.Length)
        {
            _outcome.WasUndercounted = true;
            _failures.FailUncounted(events, reply);
        }
    }

    private Memory<int> WithoutStale(Memory<int> events)
    {
        var now = _sender.Options.TimeProvider.GetUtcNow().ToUnixTimeSeconds();
        return Without(events, index => Age(index) is not null, index => _failures.FailStale(index, Age(index)!.Value));

        RowFault? Age(int index) => EventAge.Check(_batch.Events[index].EventTime, _batch.Events[index].Traits, now);
    }
}
