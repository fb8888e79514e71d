using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace MetaCapi.Delivery;

/// <summary>
/// One send. A reader fills chunks, up to <see cref="CapiOptions.MaxConcurrency"/> of them are delivered at once, and their outcomes are
/// reported in the order of dispatch. However it stops, every chunk still takes that whole path: that is what accounts for every row.
/// </summary>
[SuppressMessage("Design", "CA1001:Types that own disposable fields should be disposable", Justification = "RunAsync disposes what it uses.")]
internal sealed class SendRun(RequestSender sender, SendOptions options, PixelTarget[] pixels, OutboxDrain? drain, bool isReplay, Func<SendRun, Task> read)
{
    private readonly SemaphoreSlim _slots = new(sender.Options.MaxConcurrency);
    private readonly Dictionary<PixelTarget, PixelWatch> _watches = [];
    private readonly string? _rehearsal = sender.Options.Rehearsal;
    private RecordGuard _guard = null!;
    private Channel<(Task<ChunkOutcome> Outcome, Checkpoint? Mark)> _dispatched = null!;

    public CapiOptions Client => sender.Options;

    public SendOptions Options => options;

    /// <summary>The pixels that get every row.</summary>
    public PixelTarget[] Pixels => pixels;

    public SendTotals Totals { get; } = new(pixels);

    public ChunkPool Chunks { get; } = new(sender.Options.TimeProvider);

    public RepeatFinder Repeats { get; } = new(hasLedger: options.Ledger is not null, isReplay);

    public SendControl Control { get; private set; } = null!;

    /// <summary>Each pixel's totals so far.</summary>
    public IReadOnlyList<SendSummary> Summaries => Totals.All();

    public Task<IReadOnlyList<SendSummary>> RunAsync(CancellationToken cancellation) => RunAsync(null, cancellation);

    public async Task<IReadOnlyList<SendSummary>> RunAsync(ChannelWriter<BatchResult>? results, CancellationToken cancellation)
    {
        using var activity = DeliveryTelemetry.StartSend(pixels);
        using var control = Control = new SendControl(options.StopToken, cancellation);
        using var chunks = Chunks;
        using var repeats = Repeats;
        _guard = new RecordGuard(options.Ledger, drain, control);

        // Finished batches wait here behind a slow one. A caller that takes results one by one expects less of a lead.
        _dispatched = Channel.CreateBounded<(Task<ChunkOutcome>, Checkpoint?)>(Client.MaxConcurrency * (results is null ? 16 : 2));
        var reporting = ReportAsync(new Reporter(options, Totals, control, drain, results, sender.Telemetry));
        var reading = Task.Run(() => read(this), CancellationToken.None);
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _dispatched.Writer.Complete();
        await reporting.ConfigureAwait(false);
        foreach (var watch in _watches.Values)
        {
            await watch.DisposeAsync().ConfigureAwait(false);
        }

        var summaries = Summaries;
        var error = reading.Exception?.InnerException
            ?? control.ToException(summaries)
            ?? (Exception?)(cancellation.IsCancellationRequested ? new SendCanceledException(summaries, cancellation) : null);
        sender.Telemetry.SendEnded(activity, summaries, error);
        await reading.ConfigureAwait(false);
        return error is null ? summaries : throw error;
    }

    /// <summary>Takes over a chunk, waiting while too many are under way. The findings are those of its pixels' rows up to its last.</summary>
    public async ValueTask DispatchAsync(Chunk chunk, PixelTarget[] targets, IReadOnlyList<Finding> findings, Checkpoint? mark)
    {
        await _slots.WaitAsync().ConfigureAwait(false);
        var watches = Array.ConvertAll(targets, WatchOf);
        await _dispatched.Writer.WriteAsync((Task.Run(() => DeliverAsync(chunk, watches, findings)), mark)).ConfigureAwait(false);
    }

    private PixelWatch WatchOf(PixelTarget pixel) => _watches.TryGetValue(pixel, out var watch)
        ? watch
        : _watches[pixel] = new PixelWatch(pixel, Control, options, Client.TimeProvider) { Guard = _guard, Passes = drain?.Memory.Passes ?? new() };

    private async Task<ChunkOutcome> DeliverAsync(Chunk chunk, PixelWatch[] targets, IReadOnlyList<Finding> findings)
    {
        var holdsSlot = false;
        try
        {
            var json = chunk.Batch.Complete();
            var keys = CountMatchKeys(chunk.Batch);
            var batches = await Task.WhenAll(targets.Select(pixel => new BatchDelivery(sender, pixel, options.Ledger, drain?.Memory, chunk, json).RunAsync()))
                .ConfigureAwait(false);
            var rejects = options.Rejects is null ? [] : batches.SelectMany(batch => RejectsOf(batch, chunk)).Concat(chunk.SkippedRejects).ToList();
            var settledIds = drain is null ? [] : SettledIds(batches[0], chunk);

            // What is not yet recorded is repeated after a crash, and rejects take memory: both count as under way until they are reported.
            holdsSlot = rejects.Count > 0 || drain is not null || options.OnSettled is not null;
            return new ChunkOutcome(batches, keys, findings, rejects, settledIds, holdsSlot);
        }
        finally
        {
            Chunks.Return(chunk);
            if (!holdsSlot)
            {
                _slots.Release();
            }
        }
    }

    private async Task ReportAsync(Reporter reporter)
    {
        await foreach (var (delivery, mark) in _dispatched.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            await ((Task)delivery).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!delivery.IsCompletedSuccessfully)
            {
                // Only a logger or a telemetry listener that throws gets here.
                reporter.Lose(delivery.Exception?.InnerException ?? new TaskCanceledException(delivery));
                continue;
            }

            var outcome = await delivery.ConfigureAwait(false);
            await reporter.ReportAsync(outcome, mark).ConfigureAwait(false);
            if (outcome.HoldsSlot)
            {
                _slots.Release();
            }
        }
    }

    private static MatchKeyTally CountMatchKeys(EventBatch batch)
    {
        var keys = new MatchKeyTally();
        keys.AddUnusable(batch);
        foreach (ref readonly var mapped in batch.Events)
        {
            keys.AddEvent(mapped.Fields);
        }

        return keys;
    }

    // Events are copied, since a sink may keep them while the chunk is reused.
    private IEnumerable<RejectedRow> RejectsOf(BatchOutcome batch, Chunk chunk) => batch.Failures
        .Where(failure => drain is null || !failure.WorthResending)
        .Select(failure => new RejectedRow
        {
            Row = failure.Row.Row,
            Field = failure.Row.Field,
            Code = failure.Row.Code,
            Reason = failure.Row.Reason,
            Kind = failure.Row.Kind,
            PixelId = batch.Result.PixelId,
            Rehearsal = failure.Event < 0 ? null : _rehearsal,
            Key = failure.Key,
            Event = failure.Event < 0 ? default : chunk.Batch.GetJson(failure.Event).ToArray(),
        });

    private static List<long> SettledIds(BatchOutcome batch, Chunk chunk)
    {
        var ids = chunk.Failures.Select(failure => failure.Row.Row).ToHashSet();
        foreach (ref readonly var stored in chunk.Batch.Events)
        {
            ids.Add(stored.Row);
        }

        ids.ExceptWith(batch.Failures.Where(failure => failure.WorthResending).Select(failure => failure.Row.Row));
        return [.. ids];
    }
}
