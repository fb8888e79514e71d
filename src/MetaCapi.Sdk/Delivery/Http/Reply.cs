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

    /// <summary>Either some event is bad or the setup is. Only other events can show which.</summary>
    UnclearRefusal,

    /// <summary>The setup does not suit some of the events, which are not to blame. Others may still pass.</summary>
    SetupRefused,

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

    /// <summary>Meta turned the request down for what it carried, so a part of it may pass.</summary>
    public bool IsRefusal => Kind is ReplyKind.EventRefused or ReplyKind.UnclearRefusal or ReplyKind.SetupRefused;

    /// <summary>Meta judged the request, so there is no outage.</summary>
    public bool IsAnswer => IsRefusal || Kind is ReplyKind.Accepted or ReplyKind.TooLarge;

    /// <summary>The server itself failed, which one event can bring about. A gateway's 502, 503 or 504 says nothing of the events.</summary>
    public bool IsServerError => Kind == ReplyKind.Temporary && Status == 500;
}
