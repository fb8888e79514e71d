using System.Net;

namespace MetaCapi.Delivery;

/// <summary>The three degrees of stopping a send, each of which implies the one before, and the first failure that called for one.</summary>
internal sealed class SendControl : IDisposable
{
    private readonly CancellationTokenSource _halted;
    private readonly CancellationTokenSource _ending;
    private readonly CancellationToken _stopRequest;
    private Stop? _stop;
    private Exception? _storeError;
    private long _eventsNotRecorded;
    private long _rowsNotSaved;

    public SendControl(CancellationToken stop, CancellationToken cancellation)
    {
        (_stopRequest, Canceled) = (stop, cancellation);
        _halted = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        _ending = CancellationTokenSource.CreateLinkedTokenSource(_halted.Token, stop);
    }

    /// <summary>No more rows are read, and nothing waits for a resend.</summary>
    public CancellationToken Ending => _ending.Token;

    /// <summary>A linked token hears late, so a source that has the caller's own may give up before <see cref="Ending"/> is set.</summary>
    public bool IsEnding => Ending.IsCancellationRequested || _stopRequest.IsCancellationRequested || Canceled.IsCancellationRequested;

    /// <summary>No new request starts. Those in flight finish, so that their outcome is known.</summary>
    public CancellationToken Halted => _halted.Token;

    /// <summary>Requests in flight are cut off.</summary>
    public CancellationToken Canceled { get; }

    /// <summary>What has stopped the send, if anything has.</summary>
    public StopCause? Cause => _stop?.Cause;

    /// <summary>Why an event that was ready did not go.</summary>
    public string Reason => _stop switch
    {
        { Cause: not StopCause.Source, Why: var why } => $"the send stopped: {why}",
        _ when Canceled.IsCancellationRequested => "the send was canceled",
        _ => "the send was stopped",
    };

    /// <summary>Meta has these events, and the ledger or the outbox does not know.</summary>
    public void AddNotRecorded(int events) => Interlocked.Add(ref _eventsNotRecorded, events);

    /// <summary>These failed rows are not in the reject sink.</summary>
    public void AddNotSaved(int rows) => Interlocked.Add(ref _rowsNotSaved, rows);

    public void Fail(StopCause cause, string pixelId, string why, Reply? reply) =>
        Fail(new Stop(cause, $"Sending to pixel {pixelId} stopped: {why}", why, reply, null));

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
        if (cause == StopCause.Storage)
        {
            Interlocked.CompareExchange(ref _storeError, error, null);
        }

        Fail(new Stop(cause, message, cause == StopCause.Storage ? "a store failed" : "a callback failed", null, error));
    }

    public CapiException? ToException(IReadOnlyList<SendSummary> summaries)
    {
        if (_stop is not { } stop)
        {
            return null;
        }

        var aftermath = string.Join(" ", Aftermath(stop));
        var reason = $"{stop.Message.TrimEnd('.')}. {aftermath}".TrimEnd(' ', '.');
        return new CapiException(CapiException.Describe(reason, summaries), stop.Cause, summaries, stop.Error)
        {
            Reason = reason,
            Aftermath = aftermath,
            RowsNotSaved = _rowsNotSaved,
            StatusCode = (HttpStatusCode?)stop.Reply?.Status,
            ErrorCode = stop.Reply?.Code,
            ErrorSubcode = stop.Reply?.Subcode,
            FbTraceId = stop.Reply?.TraceId,
        };
    }

    public void Dispose()
    {
        _ending.Dispose();
        _halted.Dispose();
    }

    /// <summary>What the stores lack, whatever stopped the send first.</summary>
    private IEnumerable<string> Aftermath(Stop stop)
    {
        // This message is logged, and only an I/O error is sure to quote no event.
        if (stop.Cause != StopCause.Storage && _storeError is { } error)
        {
            yield return $"A store failed too: {(error is IOException ? error.Message.TrimEnd('.') : error.GetType().Name)}.";
        }

        if (_rowsNotSaved > 0)
        {
            yield return $"{_rowsNotSaved} failed {(_rowsNotSaved == 1 ? "row" : "rows")} could not be saved.";
        }

        if (_eventsNotRecorded > 0)
        {
            yield return $"{_eventsNotRecorded} delivered {(_eventsNotRecorded == 1 ? "event is" : "events are")} not recorded, and may be sent again.";
        }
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

    private sealed record Stop(StopCause Cause, string Message, string Why, Reply? Reply, Exception? Error);
}
