using System.Diagnostics;

namespace MetaCapi.Orleans;

/// <summary>
/// Takes a run through its phases, on its job grain's scheduler. It only keeps calling each unfinished partition: Orleans decides
/// where that runs, and activates it again when its silo is lost.
/// </summary>
internal sealed class JobDriver(IGrainFactory grains, StoredRecord<JobRecord> stored, CancellationToken leaving)
{
    private static readonly TimeSpan OfferInterval = TimeSpan.FromMilliseconds(50), RetryInterval = TimeSpan.FromMilliseconds(500);

    private readonly long _created = Stopwatch.GetTimestamp();
    private PartitionReport[] _reports = [];
    private TimeSpan _pausedUntil;

    /// <summary>None while the gates are being checked.</summary>
    public IReadOnlyList<PartitionReport> Reports => Run.Phase == JobPhase.Sending ? _reports : [];

    private JobRecord Run => stored.Value!;

    private TimeSpan PauseLeft => _pausedUntil - Stopwatch.GetElapsedTime(_created);

    public static Task DeleteAsync(IGrainFactory grains, JobRecord run, bool onlyChecks) =>
        Task.WhenAll(Enumerable.Range(0, run.Offered).Select(index => grains.Partition(run.RunId, index, onlyChecks).DeleteAsync()));

    public async Task RunAsync()
    {
        if (Run.Phase == JobPhase.Checking)
        {
            await RunPhaseAsync();
            var passed = Run;
            _reports = [];
            await stored.UpdateAsync(run => run! with { Phase = JobPhase.Sending, Offered = 0 });
            await DeleteAsync(grains, passed, onlyChecks: true);
        }

        await RunPhaseAsync();
        await stored.UpdateAsync(run => run! with { Phase = JobPhase.Ended, Reports = _reports });
    }

    public void Pause(TimeSpan pause)
    {
        if (pause > PauseLeft)
        {
            _pausedUntil += pause - PauseLeft;
            TellRunningPartitions();
        }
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
        while (_reports[index].State != PartitionState.Ended)
        {
            leaving.ThrowIfCancellationRequested();
            var report = await TryAskAsync(index);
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
            TryAskAsync(index).Ignore();
        }
    }

    /// <summary>Null while its silo or the storage does not answer.</summary>
    private async Task<PartitionReport?> TryAskAsync(int index)
    {
        var order = new PartitionOrder(Run.RunId, Run.Request, Run.Partitions[index], index == 0, Run.Phase == JobPhase.Checking, Run.IsStopping, PauseLeft);
        try
        {
            return (await grains.Partition(order.RunId, index, order.OnlyChecks).FollowAsync(Packet.Of(order))).Open<PartitionReport>();
        }
        catch (Exception)
        {
            return null;
        }
    }
}
