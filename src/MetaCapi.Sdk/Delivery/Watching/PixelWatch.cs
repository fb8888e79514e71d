using System.Globalization;

namespace MetaCapi.Delivery;

/// <summary>What one send has seen of one pixel, over all of its batches. It stops the send for an outage or a fault of the setup.</summary>
internal sealed class PixelWatch : IAsyncDisposable
{
    private readonly SendOptions _options;
    private readonly TimeProvider _time;
    private readonly CancellationTokenSource _cutOff;
    private volatile Reply? _latestFault;
    private int _isolations;

    public PixelWatch(PixelTarget pixel, SendControl control, SendOptions options, TimeProvider time)
    {
        (Pixel, Control, _options, _time) = (pixel, control, options, time);
        _cutOff = CancellationTokenSource.CreateLinkedTokenSource(control.Canceled);
        Outage = options.OutageLimit is { } limit ? new OutageClock(limit, time, Expire) : null;
    }

    public PixelTarget Pixel { get; }

    public SendControl Control { get; }

    public PassRecord Passes { get; init; } = new();

    /// <summary>Asked before each attempt.</summary>
    public RecordGuard? Guard { get; init; }

    public RefusalStreak Refusals { get; } = new();

    /// <summary>Null when the send has no limit.</summary>
    public OutageClock? Outage { get; }

    /// <summary>Ends the pixel's requests in flight.</summary>
    public CancellationToken CutOff => _cutOff.Token;

    /// <summary>Whether requests go on past their retries while nothing gets through.</summary>
    public bool WaitsOutOutages => Outage is not null && !_options.KeepsToMaxRetries;

    /// <summary>Whether the limit may come before a request's retries end. Each wait is about twice the last, so a quarter of it is late enough.</summary>
    public bool IsShortOfTime => WaitsOutOutages && Outage!.Left < Outage.Limit * 0.75;

    private bool StopsForSetup => Outage is not null || _options.StopsForSetup;

    public void NoteAttempt(Reply reply, long sentAt)
    {
        if (reply.Kind != ReplyKind.Stopped)
        {
            _latestFault = reply.IsAnswer ? null : reply;
        }

        if (reply.Kind == ReplyKind.Accepted)
        {
            Passes.NotePass(sentAt);
            Refusals.NotePass();
            Volatile.Write(ref _isolations, 0);
        }
    }

    /// <summary>Counts a refusal that the setup may explain.</summary>
    public void NoteRefusal(Reply reply, int events, bool mayBeLeftOver)
    {
        Refusals.NoteRefusal(reply, events, mayBeLeftOver);
        if (Refusals.ProvesSetup)
        {
            StopForSetup();
        }
    }

    /// <summary>Lets one batch look for an event that makes the server fail. If nothing passes after that, it is an outage, and no other need look.</summary>
    public bool TryBeginIsolating() => Interlocked.Exchange(ref _isolations, 1) == 0;

    /// <summary>Tells of a wait, or stops the send if the wait is Meta's demand and would pass the limit.</summary>
    /// <returns>The wait; null if there will be none.</returns>
    public Wait? BeginWait(TimeSpan duration, string? reason, bool isDemanded)
    {
        if (duration <= TimeSpan.Zero || Control.Ending.IsCancellationRequested)
        {
            return null;
        }

        var (now, left) = (_time.GetUtcNow(), Outage?.Left);
        var wait = new Wait(now, duration, reason ?? _latestFault?.Text ?? "Meta is throttling", WaitsOutOutages ? now + left : null);
        if (isDemanded && duration >= left)
        {
            var pause = string.Create(CultureInfo.InvariantCulture, $"{Wait.Spell(duration)}, until {wait.End:u}");
            var why = $"the endpoint asks for a pause of {pause}, and an outage may last only {Wait.Spell(Outage!.Limit)}: {wait.Reason}";
            Control.Fail(StopCause.Outage, Pixel.Id, why, _latestFault);
            return null;
        }

        try
        {
            _options.OnWait?.Invoke(wait);
        }
        catch (Exception error)
        {
            Control.Fail(StopCause.Callback, error);
        }

        return wait;
    }

    /// <summary>Judges the refusals that the send ended with, and stops watching.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Refusals.EndsAsSetup && !Control.Halted.IsCancellationRequested)
        {
            StopForSetup();
        }

        if (Outage is not null)
        {
            await Outage.DisposeAsync().ConfigureAwait(false);
        }

        _cutOff.Dispose();
    }

    private void StopForSetup()
    {
        if (StopsForSetup && Refusals.Latest is { } refusal)
        {
            var doubt = refusal.Kind == ReplyKind.SetupRefused ? "" : $", unless each of the {Refusals.Events} events that were tried alone is bad";
            Control.Fail(StopCause.Setup, Pixel.Id, $"every request is refused, so the fault is the setup's{doubt}: {refusal.Text}", refusal);
        }
    }

    private void Expire()
    {
        var fault = _latestFault;
        Control.Fail(
            StopCause.Outage, Pixel.Id, $"nothing got through for {Wait.Spell(Outage!.Limit)}: {fault?.Text ?? "the endpoint does not answer"}", fault);
        _cutOff.Cancel();
    }
}
