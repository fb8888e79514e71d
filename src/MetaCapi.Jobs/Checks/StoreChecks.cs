using MetaCapi.Jobs.Checks;

namespace MetaCapi.Etl;

/// <summary>Checks that an <see cref="IJobStore"/> keeps its contract. Call it from a test, in any framework.</summary>
public static class StoreChecks
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>Runs every check, and leaves data of its own in the store.</summary>
    /// <param name="open">
    /// Opens another handle on the same store, as another process would. The store must be empty at first. Handles are disposed if they can be.
    /// </param>
    /// <param name="outboxOf">Gives a handle's outbox, which must have leases. Null for a store without one.</param>
    /// <param name="cancellationToken">Ends the checks.</param>
    /// <exception cref="InvalidOperationException">Checks failed. The message has a line for each.</exception>
    public static async Task RunAsync(Func<Task<IJobStore>> open, Func<IJobStore, IEventOutbox>? outboxOf = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(open);
        List<StoreCheck> checks = [.. LedgerChecks.All, .. RecordChecks.All, .. LockChecks.All];
        if (outboxOf is not null)
        {
            checks.AddRange([.. new OutboxChecks(outboxOf).All, .. new LeaseChecks(outboxOf).All]);
        }

        var failures = new List<(string Line, Exception Error)>();
        foreach (var check in checks)
        {
            try
            {
                // On a thread of the pool, so that a store which blocks is given up on too.
                await Task.Run(() => RunAsync(check, open), cancellationToken).WaitAsync(Patience, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellationToken.IsCancellationRequested)
            {
                failures.Add(($"- {check.Name}: {Describe(error)}", error));
            }
        }

        if (failures.Count > 0)
        {
            var lines = string.Join('\n', failures.Select(failure => failure.Line));
            throw new InvalidOperationException($"The store failed {failures.Count} of {checks.Count} checks.\n{lines}", failures[0].Error);
        }
    }

    private static async Task RunAsync(StoreCheck check, Func<Task<IJobStore>> open)
    {
        var handles = new StoreHandles(open);
        try
        {
            await check.RunAsync(handles).ConfigureAwait(false);
        }
        finally
        {
            await handles.CloseAllAsync().ConfigureAwait(false);
        }
    }

    private static string Describe(Exception error) => error switch
    {
        StoreCheckFailure => error.Message,
        TimeoutException => $"A call did not end in time. {error.Message}",
        _ => $"It threw {error.GetType().Name}: {error.Message}",
    };
}
