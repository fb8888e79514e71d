using static MetaCapi.Jobs.Checks.StoreCheck;

namespace MetaCapi.Jobs.Checks;

internal static class LedgerChecks
{
    public static StoreCheck[] All =>
    [
        new("The ledger finds what was added, and nothing else", FindsAsync),
        new("The ledger compares whole keys", ComparesWholeKeysAsync),
        new("The ledger takes repeats and empty batches", TakesRepeatsAsync),
        new("The ledger takes overlapping batches at once", TakesOverlapsAsync),
        new("The ledger outlasts its handles", OutlastsAsync),
    ];

    private static async Task FindsAsync(StoreHandles handles)
    {
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        var keys = NewKeys(3000);
        Require(!(await FindAsync(stores[1], keys).ConfigureAwait(false)).Contains(true), "It found a key before any was added.");

        var added = keys.Where((_, index) => index % 3 > 0).ToArray();
        await stores[0].Ledger.EnsureCanRecordAsync(added.Length).ConfigureAwait(false);
        await stores[0].Ledger.AddAsync(added).ConfigureAwait(false);

        // The caller may use its memory again once a call has ended.
        Array.Clear(added);
        foreach (var store in stores)
        {
            var found = await FindAsync(store, keys).ConfigureAwait(false);
            Require(found.SequenceEqual(keys.Select((_, index) => index % 3 > 0)), "Of 3,000 keys, a handle did not mark exactly the 2,000 that were added.");
        }
    }

    private static async Task ComparesWholeKeysAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        var key = Guid.NewGuid();
        await store.Ledger.AddAsync(new[] { key }).ConfigureAwait(false);
        var found = await FindAsync(store, [.. Enumerable.Range(0, 16).Select(WithByteChanged)]).ConfigureAwait(false);
        Require(!found.Contains(true), "It found a key that differs from an added one in one byte.");

        Guid WithByteChanged(int index)
        {
            var bytes = key.ToByteArray();
            bytes[index] ^= 0x20;
            return new Guid(bytes);
        }
    }

    private static async Task TakesRepeatsAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        var keys = NewKeys(2);
        Guid[][] batches = [[], [keys[0], keys[0]], [keys[0], keys[1]]];
        foreach (var batch in batches)
        {
            await store.Ledger.AddAsync(batch).ConfigureAwait(false);
        }

        await FindAsync(store, []).ConfigureAwait(false);
        Require(await FindAsync(store, [keys[0], keys[1], keys[0]]).ConfigureAwait(false) is [true, true, true], "It missed a key in a batch with a repeat.");
    }

    private static async Task TakesOverlapsAsync(StoreHandles handles)
    {
        const int Writers = 6;
        var stores = await handles.OpenTwoAsync().ConfigureAwait(false);
        var keys = NewKeys(500 + (Writers * 50));
        await AtOnceAsync(Writers, writer =>
        {
            Guid[] batch = [.. keys[..500], .. keys.AsSpan(500 + (writer * 50), 50)];
            new Random(writer).Shuffle(batch);
            return stores[writer % 2].Ledger.AddAsync(batch).AsTask();
        }).ConfigureAwait(false);
        Require(!(await FindAsync(stores[0], keys).ConfigureAwait(false)).Contains(false), "It lost a key.");
    }

    private static async Task OutlastsAsync(StoreHandles handles)
    {
        var store = await handles.OpenAsync().ConfigureAwait(false);
        var keys = NewKeys(3);
        await store.Ledger.AddAsync(keys).ConfigureAwait(false);
        store = await handles.ReopenAsync().ConfigureAwait(false);
        Require(!(await FindAsync(store, keys).ConfigureAwait(false)).Contains(false), "A key was gone when the store was opened again.");
    }

    private static Guid[] NewKeys(int count) => [.. Enumerable.Range(0, count).Select(_ => Guid.NewGuid())];

    private static async Task<bool[]> FindAsync(IJobStore store, Guid[] keys)
    {
        var found = new bool[keys.Length];
        await store.Ledger.FindAsync(keys, found).ConfigureAwait(false);
        return found;
    }
}
