using Polly;

namespace MetaCapi.Delivery;

/// <summary>Sends one request through the gate, again and again while the fault is temporary. All of a client's sends share it.</summary>
internal sealed class RequestSender
{
    private const int PolicyBlockRetries = 2;
    private static readonly TimeSpan LongestGuessedPause = TimeSpan.FromMinutes(5);

    private readonly ResiliencePipeline<Reply> _retries;
    private readonly Lock _healthLock = new();

    public RequestSender(CapiOptions options, Transport transport, RequestGate gate, DeliveryTelemetry telemetry)
    {
        (Options, Transport, Gate, Telemetry) = (options, transport, gate, telemetry);
        Brake = new MessagingBrake(options);
        _retries = RetryPolicy.Build(options, (request, delay, reply) => BeginWait(request, delay, reply.Text, isDemanded: reply.AskedWait is not null));
    }

    public CapiOptions Options { get; }

    public Transport Transport { get; }

    public RequestGate Gate { get; }

    public DeliveryTelemetry Telemetry { get; }

    public MessagingBrake Brake { get; }

    public ClientHealth Health { get; private set; } = new();

    /// <summary>Gives the last word on the request. Faults and stops are replies too, never exceptions.</summary>
    public async ValueTask<Reply> SendAsync(Request request)
    {
        var context = ResilienceContextPool.Shared.Get(request.Control.Ending);
        context.Properties.Set(RetryPolicy.RequestKey, request);
        try
        {
            return await _retries.ExecuteAsync(static (_, state) => state.Sender.AttemptAsync(state.Request), context, (Sender: this, Request: request))
                .ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (request.Control.Ending.IsCancellationRequested)
        {
            // A send that is ending waits for nothing, but still gives each request its first attempt.
            var reply = request.LastReply ?? await AttemptAsync(request).ConfigureAwait(false);
            return reply.Kind is ReplyKind.Temporary or ReplyKind.Throttled ? Reply.Stopped : reply;
        }
        finally
        {
            TakeOffTheClock(request, wasAnswered: false);
            ResilienceContextPool.Shared.Return(context);
        }
    }

    /// <summary>One refusal says nothing of the client's health, so the batch that has seen nothing else tells it.</summary>
    public void NoteSetupFault(Reply refusal)
    {
        lock (_healthLock)
        {
            Health = Health.AfterSetupFault(refusal, Options.TimeProvider.GetUtcNow());
        }
    }

    public void ForgetSetupFault()
    {
        lock (_healthLock)
        {
            Health = Health with { IsFatal = Health.IsFatal && !Health.IsOnlySetup };
        }
    }

    private static void PutOnTheClock(Request request)
    {
        if (!request.IsOnTheClock)
        {
            request.IsOnTheClock = true;
            request.Watch.Outage?.Enter();
        }
    }

    private static void TakeOffTheClock(Request request, bool wasAnswered)
    {
        if (request.IsOnTheClock)
        {
            request.IsOnTheClock = false;
            request.Watch.Outage?.Leave(wasAnswered);
        }
    }

    private void BeginWait(Request request, TimeSpan duration, string? reason, bool isDemanded)
    {
        PutOnTheClock(request);
        if (request.Watch.BeginWait(duration, reason, isDemanded) is { } wait)
        {
            Telemetry.WaitBegan(request, wait);
        }
    }

    private async ValueTask<Reply> AttemptAsync(Request request)
    {
        try
        {
            await WaitForBrakeAsync(request).ConfigureAwait(false);
            await Gate.EnterAsync(pause => BeginWait(request, pause, null, isDemanded: true), request.Control.Ending, request.Control.Halted)
                .ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            return request.LastReply = Reply.Stopped;
        }

        try
        {
            if (request.Watch.Guard is { } guard)
            {
                await guard.EnterAsync(request.Events.Length).ConfigureAwait(false);
            }

            return request.LastReply = WhyNotNow(request) ?? await PostAsync(request).ConfigureAwait(false);
        }
        finally
        {
            request.Watch.Guard?.Leave(request.Events.Length);
            Gate.Leave();
        }
    }

    // A resend has had its own wait.
    private async ValueTask WaitForBrakeAsync(Request request)
    {
        var shortestGap = request.Watch.WaitsOutOutages && Brake.HasRunOutOfRetries ? RetryPolicy.ShortestWaitInOutage : TimeSpan.Zero;
        while (request is { IsMessaging: true, Attempts: 0 } && Brake.TakeTurn(shortestGap) is { Ticks: > 0 } left)
        {
            BeginWait(request, left, Brake.Reason, isDemanded: false);
            await Wait.DelayAsync(left, Options.TimeProvider, request.Control.Ending).ConfigureAwait(false);
        }
    }

    /// <summary>The checks that must come at the last moment, after every wait. Null if the request can go.</summary>
    private Reply? WhyNotNow(Request request)
    {
        request.Watch.Outage?.Check();
        if (request.Control.Halted.IsCancellationRequested)
        {
            return Reply.Stopped;
        }

        // One event that went stale during a wait would void the whole request.
        return request.HasStaleEvent(Options.TimeProvider.GetUtcNow().ToUnixTimeSeconds()) ? Reply.Stale : null;
    }

    private async ValueTask<Reply> PostAsync(Request request)
    {
        PutOnTheClock(request);
        request.LatestPassBeforeAttempt = request.Watch.Passes.LatestPass;
        var (sentAt, started) = (request.Watch.Passes.Now(), Options.TimeProvider.GetTimestamp());
        Telemetry.AttemptStarted(request);
        var reply = Judge(request, await Transport.PostAsync(request).ConfigureAwait(false));
        Telemetry.AttemptEnded(request, reply, Options.TimeProvider.GetElapsedTime(started));
        Note(request, reply, sentAt);

        // All this happens before the slot is free, so that no other request slips past a pause or a stop.
        switch (reply.Kind)
        {
            case ReplyKind.Throttled:
                var pause = reply.AskedWait ?? GuessPause(request);
                Gate.Throttle(pause);
                Telemetry.Throttled(request, reply, pause);
                break;
            case ReplyKind.Fatal:
                request.Control.Fail(StopCause.FatalReply, request.Pixel.Id, reply.Text, reply);
                break;
            case ReplyKind.Accepted when reply.Received >= request.Events.Length && request.OnConfirmed is { } confirm:
                await confirm(request.Events).ConfigureAwait(false);
                break;
        }

        return reply;
    }

    private void Note(Request request, Reply reply, long sentAt)
    {
        request.Attempts++;
        request.MayBeStored |= reply.MayBeStored;
        request.Watch.NoteAttempt(reply, sentAt);
        Brake.Note(request, reply);
        if (reply.IsAnswer)
        {
            TakeOffTheClock(request, wasAnswered: true);
        }
        else
        {
            request.FirstFault ??= request.Watch.Passes.Now();
        }

        lock (_healthLock)
        {
            Health = Health.After(reply, Options.TimeProvider.GetUtcNow());
        }
    }

    private Reply Judge(Request request, Reply reply) => reply.Kind switch
    {
        ReplyKind.Blocked => reply with { Kind = request.Blocks++ < Math.Min(PolicyBlockRetries, Options.MaxRetries) ? ReplyKind.Temporary : ReplyKind.Fatal },
        ReplyKind.Temporary when request.IsMessaging && reply.MayBeStored => reply with { Kind = ReplyKind.Unknown },
        _ => reply,
    };

    private TimeSpan GuessPause(Request request)
    {
        var earlier = request.Throttles++;
        var shortest = earlier >= Options.MaxThrottleRetries && request.Watch.WaitsOutOutages ? RetryPolicy.ShortestWaitInOutage.TotalSeconds : 0;
        var longest = Math.Max(LongestGuessedPause.TotalSeconds, Options.ThrottleDelay.TotalSeconds);
        return TimeSpan.FromSeconds(Math.Clamp(Options.ThrottleDelay.TotalSeconds * Math.Pow(2, Math.Min(earlier, 30)), shortest, longest));
    }
}
