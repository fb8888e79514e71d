using System.Net;

namespace MetaCapi.Delivery;

/// <summary>The three degrees of stopping a send, each of which implies the one before, and the first failure that called for one.</summary>
internal sealed class SendControl : IDisposable
{
    private readonly CancellationTokenSource _halted;
    private readonly CancellationTokenSource _ending;
    private Stop? _stop;

    public SendControl(CancellationToken stop, CancellationToken cancellation)
    {
        Canceled = cancellation;
        _halted = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _ending = CancellationTokenSource.CreateLinkedTokenSource(_halted.Token, stop);
    }

    /// <summary>No more rows are read, and nothing waits for a resend.</summary>
    public CancellationToken Ending => _ending.Token;

    /// <summary>No new request starts. Those in flight finish, so that their outcome is known.</summary>
    public CancellationToken Halted => _halted.Token;

    /// <summary>Requests in flight are cut off.</summary>
    public CancellationToken Canceled { get; }

    /// <summary>Why an event that was ready did not go.</summary>
    public string Reason => _stop is { Cause: not StopCause.Source } stop
        ? $"the send stopped: {stop.Reply?.Text ?? (stop.Cause == StopCause.Storage ? "a store failed" : "a callback failed")}"
        : Canceled.IsCancellationRequested ? "the send was canceled" : "the send was stopped";

    public void Fail(Reply reply, string pixelId) => Fail(new Stop(StopCause.FatalReply, $"Sending to pixel {pixelId} stopped: {reply.Text}", reply, null));

    public void Fail(StopCause cause, Exception error)
    {
        // The message of a source's or callback's exception may quote a row, so it stays in the inner exception.
        var message = cause switch
        {
            StopCause.Source when error is SdkFaultException => error.Message,
            StopCause.Source => $"Reading the rows failed with {error.GetType().Name}",
            StopCause.Callback => $"A callback failed with {error.GetType().Name}",
            _ => $"The send stopped because a store failed: {error.Message}",
        };
        Fail(new Stop(cause, message, null, error));
    }

    public CapiException? ToException(IReadOnlyList<SendSummary> summaries) => _stop is not { } stop
        ? null
        : new CapiException(CapiException.Describe(stop.Message, summaries), stop.Cause, summaries, stop.Error)
        {
            Reason = stop.Message.TrimEnd('.'),
            StatusCode = (HttpStatusCode?)stop.Reply?.Status,
            ErrorCode = stop.Reply?.Code,
            ErrorSubcode = stop.Reply?.Subcode,
            FbTraceId = stop.Reply?.TraceId,
        };

    public void Dispose()
    {
        _ending.Dispose();
        _halted.Dispose();
    }

    private void Fail(Stop stop)
    {
        // What a source gave before it threw is still sent, so a later failure to send it is the graver news.
        if (stop.Cause == StopCause.Source)
        {
            Interlocked.CompareExchange(ref _stop, stop, null);
            return;
        }

        if (Interlocked.CompareExchange(ref _stop, stop, null) is { Cause: StopCause.Source } earlier)
        {
            Interlocked.CompareExchange(ref _stop, stop with { Message = $"{stop.Message.TrimEnd('.')}. {earlier.Message}", Error = stop.Error ?? earlier.Error }, earlier);
        }

        _halted.Cancel();
    }

    private sealed record Stop(StopCause Cause, string Message, Reply? Reply, Exception? Error);
}
