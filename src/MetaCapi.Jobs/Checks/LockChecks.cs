using static MetaCapi.Jobs.Checks.StoreCheck;

namespace MetaCapi.Jobs.Checks;

/// <summary>A store may lock more than the name, so no check holds two names at once.</summary>
internal static class LockChecks
{
    public static StoreCheck[] All =>
    [
        new("A lock keeps others out, and names its holder", ExcludesAsync),
        new("A lock is free once it is disposed", ReleasesAsync),
        new("One of many gets a lock", GrantsOneAsync),
        new("A locked store can be used", StaysUsableAsync),
    ];

    private static async Task ExcludesAsync(StoreHandles handles)
    {
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        var held = handles.Own(await stores[0].LockAsync("exclusive").ConfigureAwait(false));

        // Twice, since a refusal must not free the lock.
        foreach (var (store, who) in new[] { (stores[1], "Another handle"), (stores[0], "The same handle"), (stores[1], "After a refusal, another handle") })
        {
            var refusal = await RefusalAsync(handles, store, "exclusive").ConfigureAwait(false) ?? throw new StoreCheckFailure($"{who} got the lock too.");
            var namesHolder = !string.IsNullOrWhiteSpace(refusal.Holder) && refusal.Message.Contains(refusal.Holder, StringComparison.Ordinal);
            Require(namesHolder, "The refusal has no Holder, or its message lacks it.");
        }

        Require(!held.Lost.IsCancellationRequested, "Lost was canceled though the lock is held.");
    }

    private static async Task ReleasesAsync(StoreHandles handles)
    {
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        var first = await stores[0].LockAsync("released").ConfigureAwait(false);
        await first.DisposeAsync().ConfigureAwait(false);
        Require(await RefusalAsync(handles, stores[1], "released").ConfigureAwait(false) is null, "The next run was refused.");

        await first.DisposeAsync().ConfigureAwait(false);
        Require(await RefusalAsync(handles, stores[0], "released").ConfigureAwait(false) is not null, "Disposing it again freed the next holder's lock.");
    }

    private static async Task GrantsOneAsync(StoreHandles handles)
    {
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        var refusals = new RunLockedException?[6];
        await AtOnceAsync(refusals.Length, async run => refusals[run] = await RefusalAsync(handles, stores[run % 2], "contested").ConfigureAwait(false))
            .ConfigureAwait(false);
        var granted = refusals.Count(refusal => refusal is null);
        Require(granted == 1, $"{granted} of {refusals.Length} runs got it.");
    }

    /// <summary>The holder saves its position, while others, such as a cluster's workers, use the ledger and read the history.</summary>
    private static async Task StaysUsableAsync(StoreHandles handles)
    {
        var holder = await handles.OpenAsync().ConfigureAwait(false);
        handles.Own(await holder.LockAsync("busy").ConfigureAwait(false));
        await holder.WriteRecordAsync("busy", "1").ConfigureAwait(false);

        var other = await handles.OpenAsync().ConfigureAwait(false);
        await other.Ledger.AddAsync(new[] { Guid.NewGuid() }).ConfigureAwait(false);
        var records = await other.ReadRecordsAsync("busy").ConfigureAwait(false);
        Require(records.GetValueOrDefault("busy") == "1", "Another handle did not see the holder's record.");
    }

    /// <summary>Null if the lock was granted. It is then held until the check ends.</summary>
    private static async Task<RunLockedException?> RefusalAsync(StoreHandles handles, IJobStore store, string name)
    {
        try
        {
            handles.Own(await store.LockAsync(name).ConfigureAwait(false));
            return null;
        }
        catch (RunLockedException refusal)
        {
            return refusal;
        }
    }
}
