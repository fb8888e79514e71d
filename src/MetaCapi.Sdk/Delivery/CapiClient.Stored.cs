using MetaCapi.Delivery;

namespace MetaCapi;

public sealed partial class CapiClient
{
    /// <summary>
    /// Sends saved rejects again under their original row numbers, and returns a summary for each pixel. Their values are read as a mapping's are.
    /// A reject with no event fails again for its first reason, and so does not drop out of a new rejects file.
    /// An event that has a raw value in a hashed field is refused. One that could count twice, or that comes from a rehearsal, is skipped
    /// and copied to the new rejects, unless the options include it. The exceptions are those of <c>SendAsync</c>.
    /// </summary>
    /// <param name="rejects">The rejects, for example from <see cref="RejectFile.Read"/>.</param>
    /// <param name="options">What the send does besides posting events.</param>
    /// <param name="choosePixel">Gives each reject's pixel and token. By default it goes to the pixel saved with it, with the client's token.</param>
    /// <param name="cancellationToken">Cancels the send.</param>
    public Task<IReadOnlyList<SendSummary>> ReplayAsync(
        IEnumerable<RejectedRow> rejects, SendOptions? options = null, Func<RejectedRow, CapiPixel>? choosePixel = null, CancellationToken cancellationToken = default) =>
        Prepare(SendPlan.ForRejects(rejects, choosePixel, new ReplayRules(options ?? SendOptions.None, Options)), options).RunAsync(cancellationToken);

    /// <summary>
    /// Sends what an outbox holds for the client's pixel, until there is no more. Delivered events leave the outbox. Those that an outage,
    /// the setup, a fatal reply or a stop kept from Meta are reported as failed and stay for the next drain. Other failures leave once they
    /// are reported and saved as rejects. While another drain has the outbox, this one reads nothing and has <see cref="SendSummary.StoppedEarly"/>.
    /// Row numbers are the outbox's ids. The exceptions are those of <c>SendAsync</c>.
    /// </summary>
    public Task<SendSummary> DrainAsync(IEventOutbox outbox, SendOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(outbox);
        return RunDrainAsync(new OutboxDrain(outbox, Options), options, cancellationToken);
    }

    /// <summary>For a queue whose refused events another client has delivered.</summary>
    internal void ForgetSetupFault() => _sender.ForgetSetupFault();

    /// <summary>Runs a drain and disposes it. What it did can still be read from it.</summary>
    internal Task<SendSummary> RunDrainAsync(OutboxDrain drain, SendOptions? options, CancellationToken cancellationToken)
    {
        var plan = new SendPlan<OutboxEvent>((chunk, stored, _) => chunk.AddStored(stored.Json.Span, stored.Id))
        {
            AsyncRows = drain.ReadAllAsync(options?.Rejects, CancellationToken.None),
            Drain = drain,
        };
        return RunAsync(Prepare(plan, options));

        async Task<SendSummary> RunAsync(SendRun run)
        {
            await using var disposal = drain.ConfigureAwait(false);
            var summary = await OnlyAsync(run.RunAsync(cancellationToken)).ConfigureAwait(false);
            return drain.WasTurnedAway ? summary with { StoppedEarly = true } : summary;
        }
    }
}
