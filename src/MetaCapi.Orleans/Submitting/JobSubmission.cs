using System.Diagnostics;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;

namespace MetaCapi.Orleans;

/// <summary>A run on a cluster, as its submitter follows it.</summary>
internal sealed class JobSubmission(IGrainFactory grains, JobDefinition job, SendOptions options, JobRecord plan)
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500), SilentWait = TimeSpan.FromSeconds(10);

    private readonly IJobGrain _grain = grains.GetGrain<IJobGrain>(plan.Request.ToKey());
    private volatile IReadOnlyList<PartitionReport> _reports = [];
    private volatile IReadOnlyList<string> _earlierNotes = [];
    private DateTimeOffset _latestWaitTold;
    private bool _isTaken;

    /// <summary>Told of what happens to the submission itself.</summary>
    public Action<string> OnNote { get; init; } = _ => { };

    public double? Progress => _reports is [_, ..] reports ? reports.Average(report => report.State == PartitionState.Ended ? 1 : report.Progress ?? 0) : null;

    public JobSummary Summary => ClusterSummary.Of(_reports, _earlierNotes);

    /// <summary>Once it has ended: whether every row was delivered, skipped, or refused and saved as a reject.</summary>
    public bool HasSettledAllRows { get; private set; }

    /// <summary>The last position that the source gave to any partition.</summary>
    public string? LastPosition => _reports.Select(report => report.Position).LastOrDefault(position => position is not null);

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        using var file = options.Rejects is null && job.RejectsPath is { } path ? new RejectFile(path) : null;
        var send = options with { Rejects = options.Rejects ?? file };
        try
        {
            var status = await SubmitAsync(cancellationToken).ConfigureAwait(false);
            while (IsEarlierRun(status))
            {
                // Its checkpoints spare the new run whatever has not changed since.
                var fate = status.HasEnded ? "ended unattended" : "is still going on";
                OnNote($"An earlier run {fate}. Its results come first, and what it settled is not sent again.");
                var ended = await FollowAsync(status, send, keepsCheckpoints: true, cancellationToken).ConfigureAwait(false);
                (_earlierNotes, _reports) = ([.. Summary.Notes, .. ended.Failure is { } stop ? [$"The earlier run stopped: {stop.Message}"] : Array.Empty<string>()], []);
                status = await SubmitAsync(cancellationToken).ConfigureAwait(false);
            }

            OnNote(Describe(status));
            status = await FollowAsync(status, send, keepsCheckpoints: false, cancellationToken).ConfigureAwait(false);
            if (status.Failure is { } failure)
            {
                throw ClusterSummary.ToException(failure, Summary);
            }
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            throw new SendCanceledException(SendSummary.ByPixel([.. Summary.Pixels, new SendSummary { StoppedEarly = true }]), cancellationToken);
        }
    }

    /// <summary>Whether a run stands in the way of this one. One with a position does, since it may have read before this one looked.</summary>
    private bool IsEarlierRun(JobStatus status)
    {
        if (status.RunId != plan.RunId && !status.HasEnded && plan.Request.DifferencesFrom(status.Ingredients) is { } differences)
        {
            throw new JobException($"The job is already running with other values: {differences}. Wait for that run to end.") { OverlapsAnotherRun = true };
        }

        return status.RunId != plan.RunId && (status.HasEnded || job.Source!.HasPosition);
    }

    private string Describe(JobStatus status)
    {
        if (status.RunId != plan.RunId)
        {
            return "The job is already running, so this follows that run.";
        }

        return status.Reports.Sum(report => SendSummary.Sum(report.Pixels).RowsRead) is > 0 and var settled
            ? $"The job resumes, and its totals include {settled} rows from before."
            : $"The job has {plan.Partitions.Count} partition{(plan.Partitions.Count == 1 ? "" : "s")}.";
    }

    // Nothing is under way yet, so this gives up where later calls wait.
    private async Task<JobStatus> SubmitAsync(CancellationToken cancellationToken) =>
        (await CallAsync(() => _grain.SubmitAsync(Packet.Of(plan)), cancellationToken, attempts: 60).ConfigureAwait(false)).Open<JobStatus>()!;

    private async Task<JobStatus> FollowAsync(JobStatus status, SendOptions send, bool keepsCheckpoints, CancellationToken cancellationToken)
    {
        var runId = status.RunId;
        _isTaken = true;
        var log = new LogReader(send, status.SavedRejects)
        {
            Read = async (partition, page) => (await CallAsync(() => grains.Partition(runId, partition).ReadLogAsync(page), cancellationToken).ConfigureAwait(false)).Open<LogPage>()!,
            NoteSaved = place => CallAsync(() => _grain.NoteSavedRejectsAsync(runId, place.Partition, place.Entry), cancellationToken),
        };
        while (true)
        {
            _reports = status.Reports.Count > 0 ? status.Reports : _reports;
            await log.CatchUpAsync(status.Reports).ConfigureAwait(false);
            Summary.Pixels.ToList().ForEach(pixel => send.OnProgress?.Invoke(pixel));
            TellOfWaits(status, send);
            if (status.HasEnded)
            {
                HasSettledAllRows = !log.HasMissedEntries && (send.Rejects is not null || Summary.Total.EventsFailed == 0)
                    && status.Reports.Count > 0 && status.Reports.All(report => report.Rows == (report.Checkpoint?.Row ?? 0));
                await CallAsync(() => _grain.CloseAsync(runId, keepsCheckpoints || status.WasStopped), cancellationToken).ConfigureAwait(false);
                return status;
            }

            var next = await CallAsync(() => _grain.WatchAsync(runId, send.StopToken.IsCancellationRequested), cancellationToken).ConfigureAwait(false);
            status = next.Open<JobStatus>() ?? status with
            {
                HasEnded = true,
                Failure = new Failure(StopCause.Storage, "The cluster no longer knows this run: another submitter took its results, or the cluster's storage was emptied"),
            };
        }
    }

    private void TellOfWaits(JobStatus status, SendOptions send)
    {
        var waits = status.Reports.Select(report => report.LatestWait).OfType<Wait>();
        foreach (var wait in waits.OrderBy(wait => wait.Start).Where(wait => wait.Start > _latestWaitTold))
        {
            _latestWaitTold = wait.Start;
            send.OnWait?.Invoke(wait);
        }
    }

    private Exception GiveUp(Exception error)
    {
        if (!_isTaken)
        {
            return new JobException($"The cluster did not take the job: {CallFaults.Describe(error)}");
        }

        // Rows may have gone by now, which a JobException would deny.
        var reason = $"The run cannot be followed, and may still be going on. Submit it again to attach to it. {CallFaults.Describe(error)}";
        return ClusterSummary.ToException(new Failure(StopCause.Storage, reason), Summary);
    }

    private Task<bool> CallAsync(Func<Task> call, CancellationToken cancellationToken) => CallAsync(
        async () =>
        {
            await call().ConfigureAwait(false);
            return true;
        },
        cancellationToken);

    /// <summary>Repeats a call while the cluster mends itself.</summary>
    private async Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellationToken, int attempts = int.MaxValue)
    {
        var (faults, firstFault, hasTold) = (new CallFaults(), 0L, false);
        while (true)
        {
            try
            {
                return await call().WaitAsync(cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellationToken.IsCancellationRequested)
            {
                if (!faults.ShouldRetry(error) || faults.Count == attempts)
                {
                    throw GiveUp(error);
                }

                if (faults.Count == 1)
                {
                    firstFault = Stopwatch.GetTimestamp();
                }

                if (!hasTold && Stopwatch.GetElapsedTime(firstFault) > SilentWait)
                {
                    hasTold = true;
                    OnNote($"The cluster does not answer ({error.GetType().Name}). Waiting for it; the job goes on when a worker and Redis are back.");
                }
            }

            await Task.Delay(RetryInterval, cancellationToken).ConfigureAwait(false);
        }
    }
}
