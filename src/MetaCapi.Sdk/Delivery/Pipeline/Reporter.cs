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
    SendOptions options, SendTotals totals, SendControl control, OutboxDrain? drain, ChannelWriter<BatchResult>? results, DeliveryTelemetry telemetry)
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
            _allSettled &= IsSettled(batch);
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

    // An event without a verdict of its own is still owed to Meta, whether or not it is among the rejects.
    private bool IsSettled(BatchOutcome batch) =>
        !batch.WasCutShort && (batch.Failures.Count == 0 || (options.Rejects is not null && !batch.Failures.Exists(failure => failure.WorthResending)));

    private async ValueTask SaveAsync(ChunkOutcome outcome)
    {
        var unsaved = await TrySaveRejectsAsync(outcome.Rejects).ConfigureAwait(false) ? [] : outcome.Rejects;
        if (drain is null)
        {
            return;
        }

        var batch = outcome.Batches[0];
        drain.FirstUntried ??= batch.FirstUntriedRow;
        drain.EventsLeft += batch.Failures.Count(failure => failure.WorthResending);
        drain.Memory.Unsaved.AddRange(unsaved);
        try
        {
            // Delivered events leave even if their neighbours' rejects could not be saved.
            await drain.RemoveAsync(outcome.SettledOutboxIds.Except(unsaved.Select(reject => reject.Row))).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            control.AddNotRecorded(batch.Result.EventsReceived);
            Lose(error, StopCause.Storage);
        }
    }

    private async ValueTask<bool> TrySaveRejectsAsync(List<RejectedRow> rejects)
    {
        try
        {
            if (rejects.Count > 0)
            {
                await options.Rejects!.WriteAsync(rejects).ConfigureAwait(false);
            }

            return true;
        }
        catch (Exception error)
        {
            control.AddNotSaved(rejects.Count);
            Lose(error, StopCause.Storage);
            return false;
        }
    }
}
