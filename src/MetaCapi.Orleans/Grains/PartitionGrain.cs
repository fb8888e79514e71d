using MetaCapi.Jobs.Running;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Placement;

namespace MetaCapi.Orleans;

/// <summary>Runs one partition off the grain's scheduler, and stores its checkpoints and its log on it.</summary>
[GrainType("metacapi-partition")]
[Reentrant]
[RandomPlacement]
internal sealed class PartitionGrain : Grain, IPartitionGrain, IDisposable
{
    private const int MostAttempts = 6;
    private const int PageCharacters = 16 * 1024;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(400);

    private readonly StoredRecord<PartitionRecord> _stored;
    private readonly CancellationTokenSource _stop = new();
    private readonly Worker _worker;
    private readonly ILogger _log;
    private PartitionRun? _run;
    private Task? _running;
    private PartitionReport? _fault;
    private bool _isLeaving;

    public PartitionGrain([PersistentState("partition")] IPersistentState<Packet> state, Worker worker, ILogger<PartitionGrain> log) =>
        (_stored, _worker, _log) = (new(state, DeactivateOnIdle), worker, log);

    private PartitionRecord Record => _stored.Value ?? new PartitionRecord();

    public async Task<Packet> FollowAsync(Packet packet)
    {
        var order = packet.Open<PartitionOrder>()!;
        _worker.Gate.Pause(order.Pause);
        if (order.Stop)
        {
            _ = _stop.CancelAsync();
        }

        if (_running is not null)
        {
            await Task.WhenAny(_running, Task.Delay(ReportInterval));
        }
        else if (Record.Result is null && (order.Stop || _worker.TryEnter()))
        {
            _running = RunAsync(order);
        }
        else if (Record.Result is null)
        {
            // This silo is full, so Orleans places the partition anew.
            MigrateOnIdle();
        }

        var state = _running is null ? PartitionState.Waiting : PartitionState.Running;
        return Packet.Of(Record.Result ?? _fault ?? PartitionReport.AtStart(Record.Resume(order.Plan), state) with
        {
            Progress = _run?.Progress,
            LatestWait = _run?.LatestWait,
            Entries = Record.Entries,
        });
    }

    public async Task<Packet> ReadLogAsync(int page) => Packet.Of(page < Record.Pages
        ? new LogPage((await Page(page).ReadAsync()).Open<LogEntry[]>() ?? [], IsLast: false)
        : new LogPage(Record.Tail, IsLast: true));

    public async Task DeleteAsync()
    {
        // A crash may have left one page more than the record knows of.
        foreach (var pages in Enumerable.Range(0, Record.Pages + 1).Chunk(64))
        {
            await Task.WhenAll(pages.Select(page => Page(page).DeleteAsync()));
        }

        await _stored.UpdateAsync(_ => null);
        DeactivateOnIdle();
    }

    /// <summary>A silo that shuts down finishes its requests and stores their checkpoint, so that the next one repeats nothing.</summary>
    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _isLeaving = true;
        await _stop.CancelAsync();
        await (_running ?? Task.CompletedTask).WaitAsync(cancellationToken);
    }

    public void Dispose() => _stop.Dispose();

    private IPageGrain Page(int number) => GrainFactory.Page(this.GetPrimaryKeyString(), number);

    private async Task RunAsync(PartitionOrder order)
    {
        var name = order.Plan.Name;
        try
        {
            var result = await AttemptAsync(order with { Plan = Record.Resume(order.Plan) });

            // What a leaving silo cut short is for the next one to send.
            if (!_isLeaving)
            {
                await AppendAsync(_run?.TakeEntries() ?? [], record => WithResult(record, order.Plan, result));
                _log.Ended(name, result.Failure is not null ? "failed" : order.OnlyChecks ? "checked" : SendSummary.Sum(result.Pixels));
            }
        }
        catch (Exception error) when (_isLeaving || _stored.IsLost || CallFaults.IsTransient(error))
        {
            _log.LostState(name, error.GetType().Name);
            DeactivateOnIdle();
        }
        catch (Exception error)
        {
            // It stays in memory, since storing may be what fails.
            var failure = Failure.OfCluster(error);
            _log.Failed(name, failure.Message);
            _fault = PartitionReport.Stopped(Record.Resume(order.Plan)) with { Entries = Record.Entries, Failure = failure };
        }
        finally
        {
            if (!order.Stop)
            {
                _worker.Leave();
            }
        }
    }

    private static PartitionRecord WithResult(PartitionRecord record, PartitionPlan plan, PartitionReport result)
    {
        var rest = record.Resume(plan);
        return record with { Result = result with { Checkpoint = rest.Start, FailuresAtCheckpoint = rest.FailuresAtStart, Entries = record.Entries } };
    }

    private async Task<PartitionReport> AttemptAsync(PartitionOrder order)
    {
        if (order.Stop)
        {
            return PartitionReport.Stopped(order.Plan);
        }

        if (Record.Attempts >= MostAttempts)
        {
            var failure = new Failure(StopCause.Source, $"It lost its worker {MostAttempts} times without progress. Check the workers' memory.");
            return PartitionReport.Stopped(order.Plan) with { Failure = failure };
        }

        return await SendAsync(order);
    }

    private async Task<PartitionReport> SendAsync(PartitionOrder order)
    {
        var (scheduler, job) = (TaskScheduler.Current, GrainFactory.GetGrain<IJobGrain>(order.Request.ToKey()));
        Exception? lostCheckpoint = null;
        DelayDeactivation(TimeSpan.FromDays(365));
        await _stored.UpdateAsync(_ => Record with { Attempts = Record.Attempts + 1 });
        _log.Started(order.Plan.Name, (order.Plan.Start?.Row ?? 0) + 1);

        var run = _run = new PartitionRun(_worker, order)
        {
            OnThrottled = pause => job.ThrottleAsync(pause).Ignore(),
            OnSettled = point => new(Task.Factory.StartNew(() => SaveAsync(point), CancellationToken.None, TaskCreationOptions.None, scheduler).Unwrap()),
        };
        var report = await Task.Run(() => run.RunAsync(_stop.Token));
        DelayDeactivation(TimeSpan.Zero);
        return lostCheckpoint is null ? report : throw lostCheckpoint;

        async Task SaveAsync(ResumePoint point)
        {
            try
            {
                // The run waits for this, so its failures are exactly those before the point.
                var failures = _run!.Failures();
                await AppendAsync(_run.TakeEntries(), record => record with { Checkpoint = point, FailuresAtCheckpoint = failures, Attempts = 0 });
            }
            catch (Exception error)
            {
                lostCheckpoint = error;
                throw;
            }
        }
    }

    private async Task AppendAsync(List<LogEntry> entries, Func<PartitionRecord, PartitionRecord> change)
    {
        var record = Record with { Tail = [.. Record.Tail, .. entries], Entries = Record.Entries + entries.Count };
        if (Packet.Of(record.Tail) is { Json.Length: > PageCharacters } page)
        {
            await Page(record.Pages).WriteAsync(page);
            record = record with { Pages = record.Pages + 1, Tail = [] };
        }

        await _stored.UpdateAsync(_ => change(record));
    }
}
