using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;

namespace MetaCapi.Jobs.Running;

/// <summary>Sends saved rejects with a job's tokens, under its lock and against its ledger. No position moves.</summary>
internal static class JobReplay
{
    public static async Task<IReadOnlyList<SendSummary>> RunAsync(
        JobDefinition job, JobOptions options, IEnumerable<RejectedRow> rejects, Func<RejectedRow, string> choosePixel, CancellationToken cancellationToken)
    {
        try
        {
            using var client = new JobClient(job, options, needsDestination: false);
            var state = await JobState.LockAsync(job, options, cancellationToken).ConfigureAwait(false);
            await using (state.ConfigureAwait(false))
            {
                var send = options.Send with { Ledger = state.Store?.Ledger };
                return await client.ReplayAsync(rejects, send, choosePixel, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception exception) when (job.HasFile && job.Secrets.Hide(exception) is var shown && shown != exception)
        {
            throw shown;
        }
    }
}
