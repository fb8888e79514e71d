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

    public int Skipped { get; private set; }

    public long FirstRow { get; set; }

    public long LastRow { get; set; }

    public bool IsEmpty => Batch.Count == 0 && Failures.Count == 0 && Skipped == 0;

    public bool IsFull(int batchSize) =>
        Batch.Count >= batchSize || Batch.ByteCount >= MostBytes || Failures.Count >= MostFailures || Skipped >= MostSkips || _messagingEvents >= MostMessagingEvents;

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
            Fail(number, error.Field, error.Reason);
        }
    }

    /// <summary>Adds an event that comes from outside the process, unless it fails the checks of <see cref="StoredEvent"/>.</summary>
    public void AddStored(ReadOnlySpan<byte> json, long number)
    {
        var stored = StoredEvent.Inspect(json);
        if (stored.Problem is null)
        {
            Batch.AddStored(json, number, stored.EventTime, stored.Traits, stored.Fields);
            CountMessaging();
        }
        else
        {
            Fail(number, stored.ProblemField, stored.Problem);
        }
    }

    public void Fail(long number, string? field, string reason) => Failures.Add(new Failure(new FailedRow(number, field, reason, FailureKind.Invalid)));

    public void Clear()
    {
        Batch.Clear();
        Failures.Clear();
        Skipped = 0;
        _messagingEvents = 0;
    }

    private void CountMessaging()
    {
        if ((Batch.Events[^1].Traits & EventTraits.Messaging) != 0)
        {
            _messagingEvents++;
        }
    }
}
