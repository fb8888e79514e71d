namespace MetaCapi.Delivery;

/// <summary>Stops a send before a request whose outcome could not be recorded, since such events would go again.</summary>
internal sealed class RecordGuard(IDeliveryLedger? ledger, OutboxDrain? drain, SendControl control)
{
    private int _eventsUnderWay;

    /// <summary>Counts events from their dispatch until they are recorded, when the caller passes their number negated.</summary>
    public void AddUnderWay(int events) => Interlocked.Add(ref _eventsUnderWay, events);

    public async ValueTask CheckAsync()
    {
        try
        {
            var events = Volatile.Read(ref _eventsUnderWay);
            if (drain is not null)
            {
                await drain.EnsureCanSendAsync(events, control.Halted).ConfigureAwait(false);
            }

            if (ledger is IChecksBeforeSending store)
            {
                await store.EnsureCanRecordAsync(events, control.Halted).ConfigureAwait(false);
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
}
