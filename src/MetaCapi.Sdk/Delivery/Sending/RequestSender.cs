using Polly;
using Polly.Retry;

namespace MetaCapi.Delivery;

/// <summary>Sends one request through the gate, again and again while the fault is temporary. All of a client's sends share it.</summary>
internal sealed class RequestSender(CapiOptions options, Transport transport, RequestGate gate, DeliveryTelemetry telemetry)
{
    private const int PolicyBlockRetries = 2;
    private static readonly TimeSpan LongestGuessedPause = TimeSpan.FromMinutes(5);

    private readonly ResiliencePipeline<Reply> _retries = BuildRetries(options);
    private readonly Lock _healthLock = new();

    public CapiOptions Options => options;

    public Transport Transport => transport;

    public RequestGate Gate => gate;

    public DeliveryTelemetry Telemetry => telemetry;

    public ClientHealth Health { get; private set; } = new();

    /// <summary>Gives the last word on the request. Faults and stops are replies too, never exceptions.</summary>
    public async ValueTask<Reply> SendAsync(Request request)
    {
        try
        {
            return await _retries.ExecuteAsync(static (state, _) => state.Sender.AttemptAsync(state.Request), (Sender: this, Request: request), request.Control.Ending)
                .ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (request.Control.Ending.IsCancellationRequested)
        {
            // A send that is ending waits for nothing, but still gives each request its first attempt.
            var reply = request.LastReply ?? await AttemptAsync(request).ConfigureAwait(false);
            return reply.Kind is ReplyKind.Temporary or ReplyKind.Throttled ? Reply.Stopped : reply;
        }
    }

    private static ResiliencePipeline<Reply> BuildRetries(CapiOptions options)
    {
        var builder = new ResiliencePipelineBuilder<Reply> { TimeProvider = options.TimeProvider };
        if (options.MaxRetries > 0)
        {
            builder.AddRetry(new RetryStrategyOptions<Reply>
            {
                ShouldHandle = attempt => new(attempt.Outcome.Result?.Kind == ReplyKind.Temporary),
                MaxRetryAttempts = options.MaxRetries,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = options.RetryDelay,
                MaxDelay = options.MaxRetryDelay,
                DelayGenerator = attempt => new(attempt.Outcome.Result?.AskedWait),
            });
        }

        if (options.MaxThrottleRetries > 0)
        {
            // The gate does the waiting, for all requests alike.
            builder.AddRetry(new RetryStrategyOptions<Reply>
            {
                ShouldHandle = attempt => new(attempt.Outcome.Result?.Kind == ReplyKind.Throttled),
                MaxRetryAttempts = options.MaxThrottleRetries,
                Delay = TimeSpan.Zero,
            });
        }

        return builder.Build();
    }

    private async ValueTask<Reply> AttemptAsync(Request request)
    {
        try
        {
            await gate.EnterAsync(request.Control.Ending, request.Control.Halted).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            return request.LastReply = Reply.Stopped;
        }

        try
        {
            // Checked at the last moment: one event that went stale during a wait would void the whole request.
            return request.LastReply = request.Control.Halted.IsCancellationRequested ? Reply.Stopped
                : request.HasStaleEvent(options.TimeProvider.GetUtcNow().ToUnixTimeSeconds()) ? Reply.Stale
                : await PostAsync(request).ConfigureAwait(false);
        }
        finally
        {
            gate.Leave();
        }
    }

    private async ValueTask<Reply> PostAsync(Request request)
    {
        var started = options.TimeProvider.GetTimestamp();
        telemetry.AttemptStarted(request);
        var reply = Judge(request, await transport.PostAsync(request).ConfigureAwait(false));
        telemetry.AttemptEnded(request, reply, options.TimeProvider.GetElapsedTime(started));
        request.Attempts++;
        request.MayBeStored |= reply.MayBeStored;
        lock (_healthLock)
        {
            Health = Health.After(reply, options.TimeProvider.GetUtcNow());
        }

        // All this happens before the slot is free, so that no other request slips past a pause or a stop.
        switch (reply.Kind)
        {
            case ReplyKind.Throttled:
                var pause = reply.AskedWait ?? GuessPause(request.Throttles++);
                gate.Throttle(pause);
                telemetry.Throttled(request, reply, pause);
                break;
            case ReplyKind.Fatal:
                request.Control.Fail(reply, request.Pixel.Id);
                break;
            case ReplyKind.Accepted when reply.Received >= request.Events.Length && request.OnConfirmed is { } confirm:
                await confirm(request.Events).ConfigureAwait(false);
                break;
        }

        return reply;
    }

    private Reply Judge(Request request, Reply reply) => reply.Kind switch
    {
        ReplyKind.Blocked => reply with { Kind = request.Blocks++ < Math.Min(PolicyBlockRetries, options.MaxRetries) ? ReplyKind.Temporary : ReplyKind.Fatal },
        ReplyKind.Temporary when request.IsMessaging && reply.MayBeStored => reply with { Kind = ReplyKind.Unknown },
        _ => reply,
    };

    private TimeSpan GuessPause(int earlierThrottles)
    {
        var longest = Math.Max(LongestGuessedPause.TotalSeconds, options.ThrottleDelay.TotalSeconds);
        return TimeSpan.FromSeconds(Math.Min(longest, options.ThrottleDelay.TotalSeconds * Math.Pow(2, Math.Min(earlierThrottles, 30))));
    }
}
