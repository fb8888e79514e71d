using MetaCapi.Delivery;

namespace MetaCapi.Hosting;

/// <summary>Runs a queue's drains, one at a time, and keeps what health needs to know of them.</summary>
internal sealed class QueueDrainer(CapiClient client, Backlog backlog, DrainSchedule schedule, QueueRejects rejects, QueueTelemetry telemetry)
{
    /// <summary>One batch may be stuck by itself. After the next, a long backlog would only meet the same outage batch after batch.</summary>
    private const int FailedBatchesOfAnOutage = 2;

    private string? _latestReasonToStay;
    private bool _hasLeftEvents;

    /// <summary>Why the outbox or the reject sink last failed, until a drain gets past them.</summary>
    public string? StoreProblem { get; private set; }

    /// <summary>Why some events stay although others pass, or null.</summary>
    public string? StuckReason => schedule.HasStuckEvents ? _latestReasonToStay : null;

    /// <summary>Counts the outbox anew, and tells whether it has events in the scope.</summary>
    public async Task<bool> HasEventsAsync(DrainScope scope)
    {
        try
        {
            await backlog.RecountAsync().ConfigureAwait(false);
            if (backlog.Count == 0)
            {
                ForgetWhatKeptEventsBack();
                return false;
            }

            return scope == DrainScope.All || await backlog.HasEventAfterAsync(schedule.LastOldId).ConfigureAwait(false);
        }
        catch (Exception)
        {
            // The drain will meet the same fault, and report it and rest.
            return true;
        }
    }

    /// <returns>Whether every event in the scope has left.</returns>
    public async Task<bool> DrainAsync(DrainScope scope, CancellationToken giveUp)
    {
        using var outage = new CancellationTokenSource();
        var findings = new DrainFindings(backlog);
        var drain = new OutboxDrain(backlog.Store, client.Options) { Ranges = schedule.RangesOf(scope), OnRemoved = backlog.NoteRemoved };
        var (failedInARow, somePassed) = (0, false);
        var options = new SendOptions
        {
            Rejects = rejects,
            StopToken = outage.Token,
            StopsForSetup = true,
            OnBatch = OnBatch,
            OnProgress = findings.OnProgress,
        };

        var end = await RunAsync(drain, options, giveUp).ConfigureAwait(false);
        telemetry.Found(findings.List());
        if (drain.WasTurnedAway)
        {
            return false;
        }

        _hasLeftEvents = backlog.Count > 0;
        schedule.Note(scope, drain, end, somePassed);
        return end == DrainEnd.Complete && drain.EventsLeft == 0;

        void OnBatch(BatchResult result)
        {
            backlog.Memory?.NoteUnconfirmed(result.Failures.Where(row => row.Kind == FailureKind.Unconfirmed).Select(row => row.Row));
            _latestReasonToStay = result.Failures.LastOrDefault(row => row.Kind is FailureKind.NotDelivered or FailureKind.Unconfirmed).Reason
                ?? _latestReasonToStay;
            somePassed |= result.EventsReceived > 0;
            failedInARow = result.EventsReceived == 0 ? failedInARow + 1 : 0;
            if (failedInARow >= FailedBatchesOfAnOutage && client.Health.FaultsInARow > client.Options.MaxRetries)
            {
                outage.Cancel();
            }
        }
    }

    private void ForgetWhatKeptEventsBack()
    {
        schedule.Forget();
        StoreProblem = null;
        if (_hasLeftEvents)
        {
            // A replica has sent them, so the setup is mended.
            _hasLeftEvents = false;
            client.ForgetSetupFault();
        }
    }

    private async Task<DrainEnd> RunAsync(OutboxDrain drain, SendOptions options, CancellationToken giveUp)
    {
        try
        {
            var summary = await client.RunDrainAsync(drain, options, giveUp).ConfigureAwait(false);
            StoreProblem = null;
            return summary.StoppedEarly || options.StopToken.IsCancellationRequested ? DrainEnd.Stalled : DrainEnd.Complete;
        }
        catch (CapiException stop) when (stop.Cause is StopCause.Setup or StopCause.FatalReply)
        {
            // The client has logged it, and the health check reads it there.
            return stop.Cause == StopCause.Setup ? DrainEnd.Stalled : DrainEnd.Failed;
        }
        catch (SendCanceledException)
        {
            return DrainEnd.Failed;
        }
        catch (Exception error)
        {
            StoreProblem = $"the queue cannot be drained: {QueueTelemetry.Describe(error.InnerException ?? error)}";
            telemetry.DrainFailed(StoreProblem);
            return DrainEnd.Failed;
        }
    }
}
