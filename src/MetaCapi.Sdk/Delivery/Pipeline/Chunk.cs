namespace MetaCapi.Delivery;

/// <summary>A row that failed, and its event's index in the chunk when it has one.</summary>
/// <param name="Row">What the caller is told.</param>
/// <param name="Event">The event's index, or -1.</param>
/// <param name="WorthResending">Only an outage or a stop kept the event from Meta, and the same promise holds for sending it later.</param>
/// <param name="Key">What finds the row in its source.</param>
internal readonly record struct Failure(FailedRow Row, int Event = -1, bool WorthResending = false, IReadOnlyDictionary<string, string?>? Key = null);

/// <summary>The rows of one batch: its events, and the rows among them that failed or were skipped.</summary>
internal sealed class Chunk(EventBatch batch)
{
    // Limits that keep memory flat and progress moving, whatever the rows are like.
    private const int MostBytes = 8 * 1024 * 1024;
    private const int MostFailures = 1000;
    private const int MostSkips = 100_000;

    // Messaging events go one by one, so small chunks are what lets them use all connections.
    private const int MostMessagingEvents = 25;

    private int _messagingEvents;

    public EventBatch Batch { get; } = batch;

    public List<Failure> Failures { get; } = [];

    /// <summary>Those of <see cref="Skipped"/> that a replay left out. They are saved again, so that the new rejects file can replace the old.</summary>
    public List<RejectedRow> SkippedRejects { get; } = [];

    public int Skipped { get; private set; }

    public long FirstRow { get; set; }

    public long LastRow { get; set; }

    /// <summary>The rows that the batch was never offered.</summary>
    public int RowsOutsideBatch => Batch.Count + Failures.Count + Skipped - Batch.Notes.Rows;

    public bool IsEmpty => Batch.Count == 0 && Failures.Count == 0 && Skipped == 0;

    public bool IsFull(int batchSize) =>
        Batch.Count >= batchSize || Batch.ByteCount >= MostBytes || Failures.Count + SkippedRejects.Count >= MostFailures
        || Skipped >= MostSkips || _messagingEvents >= MostMessagingEvents;

    public void Add<TRow>(IEventMapper<TRow> mapper, TRow row, long number)
    {
        if (Batch.TryAdd(mapper, row, number, out var error))
        {
            CountMessaging();
        }
        else if (error.IsSkipped)
        {
            Skipped++;
        }
        else
        {
            Fail(error);
        }
    }

    /// <summary>Adds an outbox's event byte for byte, unless it fails the checks of <see cref="StoredEvent"/>.</summary>
    public void AddStored(ReadOnlySpan<byte> json, long number)
    {
        var stored = StoredEvent.Inspect(json);
        if (stored.Fault is { } fault)
        {
            Fail(new RowError(number, stored.FaultField, fault));
            return;
        }

        Batch.AddVerbatim(json, stored.Info with { Row = number });
        CountMessaging();
    }

    /// <summary>
    /// Adds the event of a reject. People edit those, and an earlier version may have written it, so its values are read again as a mapping
    /// reads them. That changes nothing in an event which is right.
    /// </summary>
    public void AddReplayed(RejectedRow reject, ReplayRules rules)
    {
        var stored = StoredEvent.Inspect(reject.Event.Span, reject.UncheckedKeys);
        if (stored.Fault is { } fault)
        {
            Fail(new RowError(reject.Row, stored.FaultField, fault));
        }
        else if (rules.WhySkipped(reject, stored.Info) is { } finding)
        {
            Skipped++;
            SkippedRejects.Add(reject);
            Batch.Notes.Findings.Add(finding, null, reject.Row);
        }
        else if (stored.IsTooDeepToRead)
        {
            AddStored(reject.Event.Span, reject.Row);
        }
        else
        {
            Add(StoredEventMapper.Instance, reject.Event, reject.Row);
        }
    }

    public void Fail(RowError error) => Failures.Add(new Failure(new FailedRow(error)));

    public void Clear()
    {
        Batch.Clear();
        Failures.Clear();
        SkippedRejects.Clear();
        Skipped = 0;
        _messagingEvents = 0;
    }

    private void CountMessaging()
    {
        if (Batch.Events[^1].IsMessaging)
        {
            _messagingEvents++;
        }
    }
}
