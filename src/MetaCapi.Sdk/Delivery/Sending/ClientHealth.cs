namespace MetaCapi.Delivery;

/// <summary>How a client's latest attempts went. A refusal of some event is an answer, and says nothing against the connection.</summary>
internal sealed record ClientHealth
{
    /// <summary>When Meta last confirmed a request.</summary>
    public DateTimeOffset? LastSuccess { get; init; }

    /// <summary>When an attempt last met a temporary fault, throttling or a fatal reply.</summary>
    public DateTimeOffset? LastFault { get; init; }

    /// <summary>That fault, free of secrets and customers' values.</summary>
    public string? LastFaultText { get; init; }

    /// <summary>How many attempts have met a fault since the last answer.</summary>
    public int FaultsInARow { get; init; }

    /// <summary>Whether there was a fatal reply or a fault of the setup, and no event has been judged on its own since.</summary>
    public bool IsFatal { get; init; }

    /// <summary>Whether that was only a fault of the setup, which another client's success disproves as well.</summary>
    public bool IsOnlySetup { get; init; }

    public ClientHealth After(Reply reply, DateTimeOffset now) => reply.Kind switch
    {
        ReplyKind.Accepted when reply.Received == 0 => AfterFault(reply with { Text = "Meta counted none of a request's events" }, now),
        ReplyKind.Accepted => this with { LastSuccess = now, FaultsInARow = 0, IsFatal = false },
        ReplyKind.EventRefused => this with { FaultsInARow = 0, IsFatal = false },
        ReplyKind.UnclearRefusal or ReplyKind.SetupRefused or ReplyKind.TooLarge => this with { FaultsInARow = 0 },
        ReplyKind.Stopped => this,
        ReplyKind.Fatal => AfterFault(reply, now) with { IsFatal = true, IsOnlySetup = false },
        _ => AfterFault(reply, now),
    };

    public ClientHealth AfterSetupFault(Reply refusal, DateTimeOffset now) =>
        this with { IsFatal = true, IsOnlySetup = true, LastFault = now, LastFaultText = refusal.Text };

    private ClientHealth AfterFault(Reply reply, DateTimeOffset now) =>
        this with { LastFault = now, LastFaultText = reply.Text, FaultsInARow = FaultsInARow + 1 };
}
