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

    /// <summary>The number of the first row, for a send that resumes in the middle of its source.</summary>
    internal long FirstRow { get; init; } = 1;

    /// <summary>
    /// Told when all rows up to some number are delivered, skipped or saved in <see cref="Rejects"/>. It is never told of rows past one
    /// that failed with no sink, or that a stop cut short. At most <see cref="CapiOptions.MaxConcurrency"/> batches are sent ahead of it.
    /// </summary>
    internal Func<Checkpoint, ValueTask>? OnSettled { get; init; }

    /// <summary>
    /// Gives <see cref="Checkpoint.Bookmark"/>. It runs on the reader, after the checkpoint's last row and before any later one is
    /// mapped. The source may have ended by then, so it must not touch a cursor.
    /// </summary>
    internal Func<object?>? Bookmark { get; init; }
}
