namespace MetaCapi.Jobs.Checks;

/// <summary>One rule of the store contract. All checks share a store, so each uses keys, names and pixels of its own.</summary>
internal sealed record StoreCheck(string Name, Func<StoreHandles, Task> RunAsync)
{
    public static void Require(bool isRight, string whatWentWrong)
    {
        if (!isRight)
        {
            throw new StoreCheckFailure(whatWentWrong);
        }
    }

    /// <summary>Runs the work this many times at once, also where a store's calls complete on the caller's thread.</summary>
    public static Task AtOnceAsync(int times, Func<int, Task> work) => Task.WhenAll(Enumerable.Range(0, times).Select(index => Task.Run(() => work(index))));
}

internal sealed class StoreCheckFailure(string whatWentWrong) : Exception(whatWentWrong);
