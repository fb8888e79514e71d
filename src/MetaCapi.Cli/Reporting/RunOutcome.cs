namespace MetaCapi.Cli;

/// <summary>How a preview, a send or one run of a job ended.</summary>
/// <param name="Pixels">The totals of each pixel.</param>
/// <param name="Failures">The failed rows by code and field, the most common first.</param>
internal sealed record RunOutcome(IReadOnlyList<SendSummary> Pixels, IReadOnlyList<FailureCount> Failures)
{
    public SendSummary Total { get; } = SendSummary.Sum(Pixels);

    /// <summary>The exit code of the fault that stopped it, if one did.</summary>
    public ExitCode? Fault { get; init; }

    /// <summary>Nothing was sent, and the events that would have been count as received.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>The reader of standard output had seen enough, so that stopping early is no failure.</summary>
    public bool ReaderLeft { get; init; }

    /// <summary>Standard output could not take all of the results.</summary>
    public bool LostOutput { get; init; }

    public bool StoppedEarly => Total.StoppedEarly || ReaderLeft || Fault is not null;

    /// <summary>The exit code when findings do not count.</summary>
    public ExitCode ExitCode => this switch
    {
        { Fault: { } fault } => fault,
        { LostOutput: true } => ExitCode.BadInput,
        { Total: { EventsFailed: > 0 } or { StoppedEarly: true } } => ExitCode.RowsFailed,
        _ => ExitCode.Success,
    };
}
