using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Orleans;

/// <summary>
/// Takes a run through its phases, on its job grain's scheduler. It only keeps calling each unfinished partition: Orleans decides
/// where that runs, and activates it again when its silo is lost.
/// </summary>
internal sealed class JobDriver(IGrainFactory grains, StoredRecord<JobRecord> stored, ILogger log, CancellationToken leaving)
{
    private static readonly TimeSpan OfferInterval = TimeSpan.FromMilliseconds(50), RetryInterval = TimeSpan.FromMilliseconds(500);

    private readonly long _created = Stopwatch.GetTimestamp();
    private PartitionReport[] _reports = [];
    private TimeSpan _pausedUntil;

    /// <summary>None while the gates are being checked.</summary>
    public IReadOnlyList<PartitionReport> Reports => Run.Phase == JobPhase.Sending ? _reports : [];

    private JobRecord Run => stored.Value!;

    private TimeSpan PauseLeft => _pausedUntil - Stopwatch.GetElapsedTime(_created);

    public static Task DeleteAsync(IGrainFactory grains, JobRecord run, bool onlyChecks, ILogger log) =>
        Task.WhenAll(Enumerable.Range(0, run.Offered).Select(async index =>
        {
            try
            {
                await grains.Partition(run.RunId, index, onlyChecks).DeleteAsync();
            }
            catch (Exception error) when (!CallFaults.IsTransient(error))
            {
                // Otherwise the run could never be closed, and would block its job.
                log.LeftState(index + 1, run.RunId, CallFaults.Describe(error));
            }
        }));

    /// <summary>If the storage fails it returns with the run still active, for another driver to take up.</summary>
    public async Task RunAsync()
    {
        try
        {
            await RunPhasesAsync();
        }
        catch (Exception) when (leaving.IsCancellationRequested)
        {
            // The next activation goes on.
        }
        catch (Exception error) when (stored.IsLost || CallFaults.IsTransient(error))
        {
            log.Retrying(Path.GetFileName(Run.Request.Path), error.GetType().Name);
        }
        catch (Exception error)
        {
            var failure = Failure.OfCluster(error);
            log.Failed(Path.GetFileName(Run.Request.Path), failure.Message);
            await stored.UpdateAsync(run => run! with { Phase = JobPhase.Ended, IsStopping = true, Failure = run.Failure ?? failure, Reports = [] });
        }
    }

    public void Pause(TimeSpan pause)
    {
        if (pause > PauseLeft)
        {
            _pausedUntil += pause - PauseLeft;
            TellRunningPartitions();
        }
    }

    private async Task RunPhasesAsync()
    {
        if (Run.Phase == JobPhase.Checking)
        {
            await RunPhaseAsync();
            var passed = Run;
            _reports = [];
            await stored.UpdateAsync(run => run! with { Phase = JobPhase.Sending, Offered = 0 });
            await DeleteAsync(grains, passed, onlyChecks: true, log);
        }

        await RunPhaseAsync();

        // Only the job's stop ends a partition early. A stored result may still carry the mark of the checkpoint that it resumed from.
        var reports = Run.IsStopping ? _reports : [.. _reports.Select(report => report.WithoutEarlyStop())];
        await stored.UpdateAsync(run => run! with { Phase = JobPhase.Ended, Reports = reports });
    }

    // The next partition is offered only when a silo has taken the last, which keeps the rest of a long list idle.
    private async Task RunPhaseAsync()
    {
        _reports = [.. Run.Partitions.Select(plan => PartitionReport.AtStart(plan, PartitionState.Waiting))];
        var following = new List<Task>();
        for (var index = 0; index < _reports.Length; index++)
        {
            var (isNew, taken) = (index >= Run.Offered, new TaskCompletionSource());
            if (isNew && Run.IsStopping)
            {
                _reports[index] = PartitionReport.Stopped(Run.Partitions[index]);
                continue;
            }

            await stored.UpdateAsync(run => isNew ? run! with { Offered = index + 1 } : run);
            following.Add(FollowAsync(index, taken));
            await await Task.WhenAny(isNew ? taken.Task : Task.CompletedTask, following[^1]);
        }

        await Task.WhenAll(following);
    }

    private async Task FollowAsync(int index, TaskCompletionSource taken)
    {
        var faults = new CallFaults();
        while (_reports[index].State != PartitionState.Ended)
        {
            leaving.ThrowIfCancellationRequested();
            var report = await TryAskAsync(index, faults);
            faults = report is null ? faults : new CallFaults();
            _reports[index] = report ?? _reports[index];
            if (report is { State: not PartitionState.Waiting })
            {
                taken.TrySetResult();
            }
            else
            {
                await Task.Delay(report is null ? RetryInterval : OfferInterval, leaving);
            }
        }

        if (_reports[index].Failure is { } failure)
        {
            var isTheEndpoints = failure.Cause is StopCause.FatalReply or StopCause.Setup;
            var named = isTheEndpoints ? failure : failure with { Message = $"{failure.Message} (On a worker, in the partition {_reports[index].Name}.)" };
            await stored.UpdateAsync(run => run!.Failure is null ? run with { IsStopping = true, Failure = named } : run);
            TellRunningPartitions();
        }
    }

    // They would hear of it with the next call anyway, a few batches later.
    private void TellRunningPartitions()
    {
        foreach (var (index, _) in _reports.Index().Where(partition => partition.Item.State == PartitionState.Running))
        {
            AskAsync(index).Ignore();
        }
    }

    /// <summary>Null while its silo or the storage does not answer.</summary>
    private async Task<PartitionReport?> TryAskAsync(int index, CallFaults faults)
    {
        var plan = Run.Partitions[index];
        try
        {
            return await AskAsync(index);
        }
        catch (Exception error) when (!leaving.IsCancellationRequested)
        {
            if (!faults.ShouldRetry(error))
            {
                var failure = Failure.OfCluster(error);
                log.Failed(plan.Name, failure.Message);
                return PartitionReport.Stopped(plan) with { Failure = failure };
            }

            if (faults.Count == 1)
            {
                log.Retrying(plan.Name, error.GetType().Name);
            }

            return null;
        }
    }

    private async Task<PartitionReport> AskAsync(int index)
    {
        var (isFirst, onlyChecks) = (index == Run.TableReporter, Run.Phase == JobPhase.Checking);
        var order = new PartitionOrder(Run.RunId, Run.Request, Run.Partitions[index], isFirst, onlyChecks, Run.IsStopping, PauseLeft);
        var answer = await grains.Partition(order.RunId, index, onlyChecks).FollowAsync(Packet.Of(order));
        return answer.Open<PartitionReport>() ?? throw new InvalidDataException("A partition gave an empty report.");
    }
}
