namespace MetaCapi.Hosting;

/// <summary>Passes rejects from the drain, from callers and from the shutdown to the app's sink, one call at a time.</summary>
internal sealed class QueueRejects(IRejectSink? sink, CapiOptions client, QueueTelemetry telemetry) : IRejectSink
{
    private readonly GroupWriter<RejectedRow>? _writer = sink is null ? null : new(rows => sink.WriteAsync(rows));
    private readonly RejectedRow _blank = new() { PixelId = client.PixelId, Rehearsal = client.Rehearsal };

    public ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default) =>
        new(_writer?.WriteAsync(rows) ?? Task.CompletedTask);

    /// <summary>Saves an event that never got into the queue, and so has no number.</summary>
    public async ValueTask SaveRefusedAsync(ReadOnlyMemory<byte> json, string reason) =>
        await TrySaveAsync([_blank with { Kind = FailureKind.NotDelivered, Reason = reason, Event = json }]).ConfigureAwait(false);

    /// <summary>Saves the events that would end with the process.</summary>
    public Task<bool> TrySaveRemainingAsync(MemoryOutbox memory) => TrySaveAsync(memory.Remaining().ConvertAll(left => _blank with
    {
        Row = left.Event.Id,
        Kind = left.MayBeSent ? FailureKind.Unconfirmed : FailureKind.NotDelivered,
        Reason = left.MayBeSent ? "unconfirmed: the host stopped before Meta confirmed the event" : "the host stopped before the event was delivered",
        Event = left.Event.Json,
    }));

    private async Task<bool> TrySaveAsync(List<RejectedRow> rows)
    {
        try
        {
            await WriteAsync(rows).ConfigureAwait(false);
            return _writer is not null;
        }
        catch (Exception error)
        {
            telemetry.RejectsLost(rows.Count, error);
            return false;
        }
    }
}
