using System.Threading.Channels;

namespace MetaCapi.Delivery;

/// <summary>What became of a chunk, for each of its pixels.</summary>
internal sealed record ChunkOutcome(
    BatchOutcome[] Batches, MatchKeyTally Keys, IReadOnlyList<Finding> FindingsSoFar, List<RejectedRow> Rejects, List<long> SettledOutboxIds, bool HoldsSlot);

/// <summary>
/// Records a send's outcomes, one at a time: first the rejects are saved, and only then is anyone told that the rows are settled.
/// None of it can be canceled, since a canceled send needs its records most.
/// </summary>
internal sealed class Reporter(
    SendOptions options, SendTotals totals, SendControl control, IEventOutbox? outbox, ChannelWriter<BatchResult>? results, DeliveryTelemetry telemetry)
{
    private bool _allSettled = true;

    public async ValueTask ReportAsync(ChunkOutcome outcome, Checkpoint? mark)
    {
        await SaveAsync(outcome).ConfigureAwait(false);
        foreach (var batch in outcome.Batches)
        {
            var result = batch.Result;
            var hasNews = result.EventsReceived > 0 || result.Failures.Count > 0;
            totals.Add(batch, outcome.Keys, outcome.FindingsSoFar);
            _allSettled &= !batch.WasCutShort && (result.Failures.Count == 0 || options.Rejects is not null);
            if (hasNews && results is not null)
            {
                await results.WriteAsync(result).ConfigureAwait(false);
            }

            try
            {
                telemetry.BatchEnded(result);
                if (hasNews)
                {
                    options.OnBatch?.Invoke(result);
                }

                options.OnProgress?.Invoke(totals.Of(result.PixelId));
            }
            catch (Exception error)
            {
                Lose(error);
            }
        }

        if (mark is not null && _allSettled)
        {
            try
            {
                await options.OnSettled!(mark with { Totals = totals.All() }).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                Lose(error, StopCause.Storage);
            }
        }
    }

    /// <summary>Something was not recorded, so the send stops and no later row counts as settled.</summary>
    public void Lose(Exception error, StopCause cause = StopCause.Callback)
    {
        _allSettled = false;
        control.Fail(cause, error);
    }

    private async ValueTask SaveAsync(ChunkOutcome outcome)
    {
        try
        {
            if (outcome.Rejects.Count > 0)
            {
                await options.Rejects!.WriteAsync(outcome.Rejects).ConfigureAwait(false);
            }

            if (outcome.SettledOutboxIds.Count > 0)
            {
                await outbox!.RemoveAsync(outcome.SettledOutboxIds).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Lose(error, StopCause.Storage);
        }
    }
}
