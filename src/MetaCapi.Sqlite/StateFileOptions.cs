namespace MetaCapi.Sqlite;

/// <summary>The settings of a <see cref="StateFile"/>.</summary>
public sealed record StateFileOptions
{
    /// <summary>
    /// How long the ledger remembers an event; older entries are pruned once a day. The default is 63 days, a day more than Meta takes
    /// any event. Without <c>physical_store</c> events, 8 days is enough.
    /// </summary>
    public TimeSpan LedgerRetention { get; init; } = TimeSpan.FromDays(63);

    /// <summary>
    /// The size, at least 64 KiB, past which the file acts as if the disk were full. By default there is none. Its write-ahead log comes
    /// on top, and so may a drain's lease and the ledger's entries for requests that were already under way.
    /// </summary>
    public long? MaxBytes { get; init; }

    /// <summary>The clock that dates the ledger's entries and the outbox's leases. The default is the system's.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;

    /// <summary>Times the waits for another process's lock. That process lives in real time, whatever <see cref="TimeProvider"/> says.</summary>
    internal TimeProvider LockClock { get; init; } = TimeProvider.System;
}
