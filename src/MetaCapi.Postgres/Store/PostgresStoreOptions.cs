namespace MetaCapi.Postgres;

/// <summary>The settings of a <see cref="PostgresStore"/>.</summary>
public sealed record PostgresStoreOptions
{
    /// <summary>
    /// How long the ledger remembers an event, by the server's clock. The default is 63 days, a day more than Meta takes any event.
    /// Of the processes that add to one ledger, the one with the shortest retention decides.
    /// </summary>
    public TimeSpan LedgerRetention { get; init; } = TimeSpan.FromDays(63);

    /// <summary>
    /// How long a call waits for the server's answer, from 100 milliseconds to an hour. The default is 30 seconds. After a lost connection,
    /// a call keeps trying to connect for a third of that.
    /// </summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(30);
}
