using System.Collections.Concurrent;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Orleans;

/// <summary>One attempt at a partition, through the pipeline of a local job. It gathers results and rejects until they are stored.</summary>
internal sealed class PartitionRun(Worker worker, PartitionOrder order) : IRejectSink
{
    private readonly ConcurrentQueue<LogEntry> _entries = new();
    private readonly FailureTally _failures = new();
    private volatile JobRun? _run;

    public required Func<ResumePoint, ValueTask> OnSettled { get; init; }

    public required Action<TimeSpan> OnThrottled { get; init; }

    public double? Progress => _run?.Progress;

    public Wait? LatestWait { get; private set; }

    /// <summary>The failed rows that the partition's totals count. Call it only between batches.</summary>
    public IReadOnlyList<FailureCount> Failures()
    {
        // Rows that changed since the checkpoint are sent again from the first, and their totals start anew.
        var startedOver = _run?.Summary.Notes.Contains(RowTrail.ChangeNote) ?? false;
        return FailureTally.Sum([.. startedOver ? [] : order.Plan.FailuresAtStart, .. _failures.MostCommonFirst()]);
    }

    public List<LogEntry> TakeEntries()
    {
        var entries = new List<LogEntry>();
        while (_entries.TryDequeue(out var entry))
        {
            entries.Add(entry);
        }

        return entries;
    }

    public async Task<PartitionReport> RunAsync(CancellationToken stop)
    {
        Failure? failure = null;
        worker.Gate.Throttled += OnThrottled;
        try
        {
            _run = Prepare(stop);
            await _run.RunAsync(CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            failure = Describe(error);
        }
        finally
        {
            worker.Gate.Throttled -= OnThrottled;
        }

        var summary = _run?.Summary ?? new JobSummary { Pixels = order.Plan.Start?.Totals ?? [] };
        return new PartitionReport(order.Plan.Name, PartitionState.Ended)
        {
            Pixels = summary.Pixels,
            Failures = Failures(),
            Stages = summary.Stages,
            Notes = summary.Notes,
            Rows = _run?.RowsRead ?? 0,
            Position = _run?.LastPosition,
            Failure = failure,
        };
    }

    // They are durable with the next checkpoint, and a crash before it repeats their rows.
    ValueTask IRejectSink.WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken)
    {
        _entries.Enqueue(new LogEntry(null, rows));
        return worker.Options.Send.Rejects?.WriteAsync(rows, cancellationToken) ?? default;
    }

    // The messages of other exceptions may quote a row.
    private static Failure Describe(Exception error) => error switch
    {
        JobException mistake => Failure.Of(mistake),
        CapiException { Cause: StopCause.Source, InnerException: JobException cause } => Failure.Of(cause),
        CapiException stop => new(stop.Cause, stop.Reason, stop.StatusCode, stop.ErrorCode, stop.ErrorSubcode, stop.FbTraceId),
        _ => new(StopCause.Source, $"A worker failed with {error.GetType().Name}."),
    };

    private JobRun Prepare(CancellationToken stop)
    {
        var job = worker.JobOf(order.RunId, order.Request);
        var client = order.Request.ApplyTo(worker.Options.Client, job.Definition);

        // Otherwise a worker that rehearses, or that has a pixel of its own, would use up the position of the submitter's destination.
        if (order.Request.PositionOwner is { } owner && owner != job.Definition.OwnerFor(client).Id)
        {
            throw new JobException(
                "A worker would send to another endpoint or pixel than the one whose position the submitter moves. Name the workers' when you submit.");
        }

        return job.Prepare(new JobOptions
        {
            Client = client,
            Store = order.Request.UsesGivenStore ? worker.Options.Store ?? throw new JobException("The submitter has a Store, but a worker has none.") : null,
            Since = order.Request.Since,
            Send = worker.Options.Send with
            {
                Ledger = order.Request.UsesGivenStore || job.Definition.State is { IsShared: true } ? null : worker.Options.Send.Ledger,
                Rejects = this,
                OnBatch = OnBatch,
                OnWait = OnWait,
                StopToken = stop,
                MaxOutage = order.Request.MaxOutage ?? worker.Options.Send.MaxOutage,
            },
            ActionSource = order.Request.ActionSource,
            LoggerFactory = worker.Loggers,
            Partition = order.Plan.ToPartition(order.IsFirst),
            Gate = worker.Gate,
            IgnoresJobTokens = order.Request.UsesSandbox || (worker.Options.IgnoresJobTokens && order.Request.Endpoint is null),
            OnlyChecks = order.OnlyChecks,
            ResumeFrom = order.Plan.Start,
            OnSettled = OnSettled,
        });
    }

    private void OnWait(Wait wait)
    {
        LatestWait = wait;
        worker.Options.Send.OnWait?.Invoke(wait);
    }

    private void OnBatch(BatchResult result)
    {
        _entries.Enqueue(new LogEntry(result, []));
        _failures.Add(result.Failures);
        worker.Options.Send.OnBatch?.Invoke(result);
    }
}
