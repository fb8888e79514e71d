using System.Collections.Concurrent;

namespace MetaCapi.Jobs.Checks;

/// <summary>The handles, locks and leases of one check, which are given back even if it fails.</summary>
internal sealed class StoreHandles(Func<Task<IJobStore>> open)
{
    private readonly ConcurrentStack<object> _owned = new();

    public async Task<IJobStore> OpenAsync() => Own(await open().ConfigureAwait(false));

    public async Task<IJobStore[]> OpenTwoAsync() => [await OpenAsync().ConfigureAwait(false), await OpenAsync().ConfigureAwait(false)];

    /// <summary>Closes everything and opens the store again, as the next run does.</summary>
    public async Task<IJobStore> ReopenAsync()
    {
        await CloseAllAsync().ConfigureAwait(false);
        return await OpenAsync().ConfigureAwait(false);
    }

    public T Own<T>(T thing)
    {
        if (thing is not null)
        {
            _owned.Push(thing);
        }

        return thing;
    }

    public async Task CloseAllAsync()
    {
        while (_owned.TryPop(out var thing))
        {
            if (thing is IAsyncDisposable asynchronous)
            {
                await asynchronous.DisposeAsync().ConfigureAwait(false);
            }
            else
            {
                (thing as IDisposable)?.Dispose();
            }
        }
    }
}
