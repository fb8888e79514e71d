namespace MetaCapi.Delivery;

/// <summary>Stops a send before a request whose outcome could not be recorded, since such events would go again.</summary>
internal sealed class RecordGuard(IDeliveryLedger? ledger, OutboxDrain? drain, SendControl control)
{
    private int _eventsInFlight;

    /// <summary>Comes before an attempt, whose events count as in flight until <see cref="Leave"/>.</summary>
    public async ValueTask EnterAsync(int eventsOfRequest)
    {
        var events = Interlocked.Add(ref _eventsInFlight, eventsOfRequest);
        if (control.Halted.IsCancellationRequested)
        {
            return;
        }

        try
        {
            if (drain is not null)
            {
                await drain.EnsureCanSendAsync(events, control.Halted).ConfigureAwait(false);
            }

            if (ledger is not null)
            {
                await ledger.EnsureCanRecordAsync(events, control.Halted).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (control.Halted.IsCancellationRequested)
        {
            // The request will not go anyway.
        }
        catch (Exception error)
        {
            control.Fail(StopCause.Storage, error);
        }
    }

    public void Leave(int eventsOfRequest) => Interlocked.Add(ref _eventsInFlight, -eventsOfRequest);
}
