namespace MetaCapi;

/// <summary>A send was canceled. <see cref="Summary"/> accounts for every row that was read; those in flight are unconfirmed.</summary>
public sealed class SendCanceledException : OperationCanceledException
{
    /// <summary>Creates the exception.</summary>
    public SendCanceledException(IReadOnlyList<SendSummary> summaries, CancellationToken cancellationToken)
        : base($"The send was canceled after {SendSummary.Sum(summaries)}.", cancellationToken)
    {
        Summaries = summaries;
        Summary = SendSummary.Sum(summaries);
    }

    /// <summary>The totals so far. For several pixels, the sum of <see cref="Summaries"/>.</summary>
    public SendSummary Summary { get; }

    /// <summary>The totals so far of each pixel.</summary>
    public IReadOnlyList<SendSummary> Summaries { get; }
}
