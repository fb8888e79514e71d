namespace MetaCapi.Delivery;

/// <summary>What an attempt's outcome calls for.</summary>
internal enum ReplyKind
{
    Accepted,

    /// <summary>Send the same bytes again.</summary>
    Temporary,

    /// <summary>Pause all requests, then send again.</summary>
    Throttled,

    /// <summary>A policy block: temporary at first, fatal if it lasts.</summary>
    Blocked,

    /// <summary>Some event is bad: split.</summary>
    EventRefused,

    TooLarge,

    Fatal,

    /// <summary>Meta may have the events, and they must not be sent again.</summary>
    Unknown,

    /// <summary>Not sent, because an event has grown too old.</summary>
    Stale,

    /// <summary>Not sent or cut off, because the send is stopping.</summary>
    Stopped,
}

/// <summary>The outcome of an attempt. Its texts are already free of secrets and of the events' values.</summary>
internal sealed record Reply(ReplyKind Kind, string Text)
{
    public static Reply Stale { get; } = new(ReplyKind.Stale, "an event is too old");

    public static Reply Stopped { get; } = new(ReplyKind.Stopped, "the send was stopped");

    public int? Status { get; init; }

    public int? Code { get; init; }

    public int? Subcode { get; init; }

    public int Received { get; init; }

    public string? TraceId { get; init; }

    public IReadOnlyList<string> Messages { get; init; } = [];

    public TimeSpan? AskedWait { get; init; }

    /// <summary>The time by the server's clock, if the reply gave it.</summary>
    public DateTimeOffset? ServerTime { get; init; }

    /// <summary>The attempt failed in a way that leaves open whether Meta took the events.</summary>
    public bool MayBeStored { get; init; }
}
