namespace MetaCapi;

/// <summary>
/// What jobs keep between runs: the ledger, named records for their positions and run history, and locks.
/// Calls come from several threads and processes at once. Report a failure as an <see cref="IOException"/> whose message holds no password.
/// </summary>
public interface IJobStore
{
    /// <summary>The events that Meta has confirmed.</summary>
    IDeliveryLedger Ledger { get; }

    /// <summary>Gives the records whose names start with exactly this text, by name.</summary>
    ValueTask<IReadOnlyDictionary<string, string>> ReadRecordsAsync(string prefix, CancellationToken cancellationToken = default);

    /// <summary>Saves a record durably, in place of any of that name. Null removes it.</summary>
    ValueTask WriteRecordAsync(string name, string? value, CancellationToken cancellationToken = default);

    /// <summary>
    /// Takes the sole right to some work, without waiting for it. A crash must free it. A store may lock more than the name,
    /// as a state file locks all of itself.
    /// </summary>
    /// <exception cref="RunLockedException">Another run has it, in this process or another.</exception>
    ValueTask<IStoreLock> LockAsync(string name, CancellationToken cancellationToken = default);
}

/// <summary>A lock of an <see cref="IJobStore"/>. Disposing it frees it.</summary>
public interface IStoreLock : IAsyncDisposable
{
    /// <summary>Canceled if another run may have taken the lock, as after a broken connection. The run then stops and moves no position.</summary>
    CancellationToken Lost { get; }
}
