namespace MetaCapi.Testing.Http;

/// <summary>An error of the Graph API. With a <see cref="Title"/>, the message is also the reply's <c>error_user_msg</c>.</summary>
internal sealed record GraphError(int Code, int? Subcode, string Message)
{
    public string? Title { get; init; }

    public bool IsTransient { get; init; }

    /// <summary>The event at fault, for the journal. A reply names it only where Meta's does, in <see cref="Message"/>.</summary>
    public int? EventIndex { get; init; }

    public static GraphError BadParameter(string message) => new(100, null, message);
}
