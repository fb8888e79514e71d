using MetaCapi.Sqlite;

namespace MetaCapi.Delivery.Tests;

public sealed class FileLockTests
{
    [Fact]
    public async Task A_refusal_names_the_path_as_it_was_given()
    {
        using var folder = new TempFolder();
        var given = Path.GetRelativePath(Environment.CurrentDirectory, folder["state.db"]);
        using var state = StateFile.Open(given);
        using var tool = RunLock.Take(folder["state.db"]);

        var refusal = await Assert.ThrowsAsync<RunLockedException>(() => LockAsync(state));

        Assert.StartsWith($"Another run is using {given} (process {Environment.ProcessId} on {Environment.MachineName}, since ", refusal.Message);
    }

    /// <summary>A folder in its place is refused like the lock file of another user's run, and also where tests run as root.</summary>
    [Fact]
    public async Task A_lock_file_that_may_not_be_opened_grants_nothing()
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"]);
        Directory.CreateDirectory(folder["state.db.lock"]);

        var error = await Assert.ThrowsAsync<StateFileException>(() => LockAsync(state));

        Assert.Contains("cannot be locked", error.Message);
    }

    [Fact]
    public async Task A_canceled_call_takes_no_lock()
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"]);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => LockAsync(state, new CancellationToken(canceled: true)));

        RunLock.Take(folder["state.db"]).Dispose();
    }

    private static Task<IStoreLock> LockAsync(IJobStore store, CancellationToken cancellation = default) => store.LockAsync("job", cancellation).AsTask();
}
