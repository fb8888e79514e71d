using System.Net;

namespace MetaCapi;

/// <summary>What stopped a send.</summary>
public enum StopCause
{
    /// <summary>A reply that no resend can mend, such as a refused token or an unknown pixel.</summary>
    FatalReply,

    /// <summary>Reading or mapping the rows threw the inner exception. The rows before it were still sent.</summary>
    Source,

    /// <summary>The ledger, the outbox or the reject sink threw the inner exception.</summary>
    Storage,

    /// <summary>One of the send's callbacks threw the inner exception.</summary>
    Callback,

    /// <summary>Nothing got through for <see cref="SendOptions.MaxOutage"/>, or Meta asked for a pause that would pass it.</summary>
    Outage,

    /// <summary>Meta refused every request for a reason that is no event's own, such as a dataset that is not linked.</summary>
    Setup,
}

/// <summary>A send stopped before its end. <see cref="Summary"/> accounts for every row that was read.</summary>
public sealed class CapiException : Exception
{
    /// <summary>Creates the exception.</summary>
    public CapiException(string message, StopCause cause, IReadOnlyList<SendSummary> summaries, Exception? innerException = null)
        : base(message, innerException)
    {
        ArgumentNullException.ThrowIfNull(summaries);
        Cause = cause;
        Reason = message;
        Summaries = summaries;
        Summary = SendSummary.Sum(summaries);
    }

    /// <summary>What stopped the send.</summary>
    public StopCause Cause { get; }

    /// <summary>The totals so far. For several pixels, the sum of <see cref="Summaries"/>.</summary>
    public SendSummary Summary { get; }

    /// <summary>The totals so far of each pixel.</summary>
    public IReadOnlyList<SendSummary> Summaries { get; }

    /// <summary>The HTTP status of the reply that stopped the send, or of the last one in an outage.</summary>
    public HttpStatusCode? StatusCode { get; init; }

    /// <summary>Meta's <c>code</c> in that reply.</summary>
    public int? ErrorCode { get; init; }

    /// <summary>Meta's <c>error_subcode</c> in that reply.</summary>
    public int? ErrorSubcode { get; init; }

    /// <summary>Meta's id of that reply.</summary>
    public string? FbTraceId { get; init; }

    /// <summary>The message without the totals, which on a cluster are only one partition's.</summary>
    internal string Reason { get; init; }

    /// <summary>The part of <see cref="Reason"/> that says what the stores lack; empty when they lack nothing.</summary>
    internal string Aftermath { get; init; } = "";

    /// <summary>How many failed rows the reject sink did not take.</summary>
    internal long RowsNotSaved { get; init; }

    internal static string Describe(string reason, IReadOnlyList<SendSummary> summaries) => $"{reason.TrimEnd('.')}. So far, {SendSummary.Sum(summaries)}.";

    /// <summary>A copy with each text changed, and without the inner exception, whose text cannot be.</summary>
    internal CapiException Reworded(Func<string, string> change) => new(change(Message), Cause, Summaries)
    {
        Reason = change(Reason),
        Aftermath = change(Aftermath),
        RowsNotSaved = RowsNotSaved,
        StatusCode = StatusCode,
        ErrorCode = ErrorCode,
        ErrorSubcode = ErrorSubcode,
        FbTraceId = FbTraceId,
    };
}
