using Polly;
using Polly.Retry;

namespace MetaCapi.Delivery;

/// <summary>Decides whether a request is resent, and after what wait.</summary>
internal static class RetryPolicy
{
    public static readonly ResiliencePropertyKey<Request> RequestKey = new(nameof(Request));

    /// <summary>Past its retries a request waits at least this long, so that options without delays cannot hammer an endpoint for a whole outage.</summary>
    public static readonly TimeSpan ShortestWaitInOutage = TimeSpan.FromSeconds(1);

    public static ResiliencePipeline<Reply> Build(CapiOptions options, Action<Request, TimeSpan, Reply> onWait) =>
        new ResiliencePipelineBuilder<Reply> { TimeProvider = options.TimeProvider }
            .AddRetry(new RetryStrategyOptions<Reply>
            {
                ShouldHandle = attempt => new(attempt.Outcome.Result is { Kind: ReplyKind.Temporary } reply
                    && ResendsAfterFault(RequestOf(attempt.Context), reply, hasRetriesLeft: attempt.AttemptNumber < options.MaxRetries)),
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = options.RetryDelay,
                MaxDelay = options.MaxRetryDelay,
                DelayGenerator = attempt => new(attempt.Outcome.Result?.AskedWait ?? WaitPastRetries(attempt.AttemptNumber, options)),
                OnRetry = retry =>
                {
                    onWait(RequestOf(retry.Context), retry.RetryDelay, retry.Outcome.Result!);
                    return default;
                },
            })

            // The gate does the waiting, for all requests alike.
            .AddRetry(new RetryStrategyOptions<Reply>
            {
                ShouldHandle = attempt => new(attempt.Outcome.Result?.Kind == ReplyKind.Throttled
                    && (attempt.AttemptNumber < options.MaxThrottleRetries || IsInOutage(RequestOf(attempt.Context)))),
                MaxRetryAttempts = int.MaxValue,
                Delay = TimeSpan.Zero,
            })
            .Build();

    private static Request RequestOf(ResilienceContext context) => context.Properties.GetValue(RequestKey, null!);

    private static bool IsInOutage(Request request) => request.Watch.WaitsOutOutages && !request.FailsWhileOthersPass;

    private static bool ResendsAfterFault(Request request, Reply reply, bool hasRetriesLeft)
    {
        if (request.Persistence == Persistence.Once)
        {
            return false;
        }

        var mayIsolate = reply.IsServerError && request.Persistence == Persistence.IsolateServerErrors && (!hasRetriesLeft || request.Watch.IsShortOfTime);
        request.HasLeaveToIsolate = mayIsolate && (request.FailsWhileOthersPass || request.Watch.TryBeginIsolating());
        return !request.HasLeaveToIsolate && (hasRetriesLeft || IsInOutage(request));
    }

    /// <summary>Null while Polly's own backoff, with its jitter, applies.</summary>
    private static TimeSpan? WaitPastRetries(int attempt, CapiOptions options)
    {
        if (attempt < options.MaxRetries)
        {
            return null;
        }

        var shortest = ShortestWaitInOutage.TotalSeconds;
        var doubled = Math.Max(shortest, options.RetryDelay.TotalSeconds) * Math.Pow(2, Math.Min(attempt, 30));
        return TimeSpan.FromSeconds(Math.Max(shortest, Math.Min(doubled, options.MaxRetryDelay.TotalSeconds)));
    }
}
