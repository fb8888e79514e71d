using MetaCapi.Delivery;

namespace MetaCapi;

/// <summary>What one send does besides posting events. A send calls its callbacks and its reject sink one at a time, in the order of its batches.</summary>
public sealed record SendOptions
{
    internal static SendOptions None { get; } = new();

    /// <summary>Where failed rows are saved, for example a <see cref="RejectFile"/>. Without it they are only reported.</summary>
    public IRejectSink? Rejects { get; init; }

    /// <summary>Remembers what Meta has confirmed, so that a rerun skips it.</summary>
    public IDeliveryLedger? Ledger { get; init; }

    /// <summary>Gets each batch's result, after its rejects are saved.</summary>
    public Action<BatchResult>? OnBatch { get; init; }

    /// <summary>Gets a pixel's running totals whenever they change.</summary>
    public Action<SendSummary>? OnProgress { get; init; }

    /// <summary>
    /// Asks for a graceful stop: no more rows are read, those already read are sent, and the summary is returned.
    /// A batch that would have to wait for a resend fails instead.
    /// </summary>
    public CancellationToken StopToken { get; init; }

    /// <summary>
    /// For a live <see cref="IAsyncEnumerable{T}"/>: how long a batch may wait for more rows before it goes as it is.
    /// By default it waits until it is full or the rows end.
    /// </summary>
    public TimeSpan? MaxBatchWait { get; init; }

    /// <summary>
    /// How long a pixel may go without an answer before the send stops with a <see cref="CapiException"/> and leaves the rest unread.
    /// Until then requests are resent, past <see cref="CapiOptions.MaxRetries"/> too. A longer pause that Meta asks for, or a fault of the
    /// setup, stops the send at once. By default, or with <see cref="Timeout.InfiniteTimeSpan"/>, each batch fails in turn and the send goes on.
    /// </summary>
    public TimeSpan? MaxOutage { get; init; }

    /// <summary>For a replay: also sends the unconfirmed events that Meta cannot deduplicate, and so may count twice. By default they are skipped.</summary>
    public bool IncludeUnconfirmed { get; init; }

    /// <summary>For a replay to Meta: also sends the events that failed in a rehearsal. By default they are skipped.</summary>
    public bool IncludeRehearsed { get; init; }

    /// <summary>Lets a request fail after its retries although there is a <see cref="MaxOutage"/>.</summary>
    internal bool KeepsToMaxRetries { get; init; }

    /// <summary>Stops the send for a fault of the setup although there is no <see cref="MaxOutage"/>.</summary>
    internal bool StopsForSetup { get; init; }

    /// <summary>Told of each wait as it starts, from several threads at once.</summary>
    internal Action<Wait>? OnWait { get; init; }

    /// <summary>The number of the first row, for a send that resumes in the middle of its source.</summary>
    internal long FirstRow { get; init; } = 1;

    /// <summary>
    /// Told when all rows up to some number are delivered, skipped or saved in <see cref="Rejects"/>. It is never told of rows past one
    /// that failed with no sink, or that an outage or a stop kept back.
    /// At most <see cref="CapiOptions.MaxConcurrency"/> batches are sent ahead of it.
    /// </summary>
    internal Func<Checkpoint, ValueTask>? OnSettled { get; init; }

    /// <summary>
    /// Gives <see cref="Checkpoint.Bookmark"/>. It runs on the reader, after the checkpoint's last row and before any later one is
    /// mapped. The source may have ended by then, so it must not touch a cursor.
    /// </summary>
    internal Func<object?>? Bookmark { get; init; }

    /// <summary>Null when the send has no limit.</summary>
    internal TimeSpan? OutageLimit => MaxOutage == Timeout.InfiniteTimeSpan ? null : MaxOutage;

    /// <summary>Gives a job or a command its default limit. Whoever has changed the retries and named no limit wants a request to end with them.</summary>
    internal SendOptions WithDefaultMaxOutage(CapiOptions client) =>
        MaxOutage is null ? this with { MaxOutage = TimeSpan.FromMinutes(5), KeepsToMaxRetries = client.HasOwnRetries } : this;

    /// <summary>The first option that is out of range, or null.</summary>
    internal WrongOption? Validate()
    {
        if (MaxBatchWait <= TimeSpan.Zero || MaxBatchWait > TimeSpan.FromDays(1))
        {
            return new(nameof(MaxBatchWait), "must be above zero and at most a day");
        }

        return OutageLimit <= TimeSpan.Zero || OutageLimit > TimeSpan.FromDays(40) ? new(nameof(MaxOutage), "must be above zero and at most 40 days") : null;
    }
}
