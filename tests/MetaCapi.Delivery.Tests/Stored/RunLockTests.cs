namespace MetaCapi.Delivery.Tests;

public sealed class RunLockTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void A_second_run_is_told_who_holds_the_lock_and_gets_it_afterwards()
    {
        using (RunLock.Take(_folder["state.db"]))
        {
            var error = Assert.Throws<RunLockedException>(() => RunLock.Take(_folder["state.db"]));
            Assert.StartsWith($"process {Environment.ProcessId} on {Environment.MachineName}", error.Holder);
            Assert.Contains(_folder["state.db"], error.Message);
            RunLock.Take(_folder["other.db"]).Dispose();
        }

        RunLock.Take(_folder["state.db"]).Dispose();
        Assert.Empty(Directory.GetFiles(_folder[""]));
    }

    [LinuxFact]
    public void A_link_to_the_file_has_the_same_lock()
    {
        File.CreateSymbolicLink(_folder["link"], _folder["state.db"]);
        using var held = RunLock.Take(_folder["state.db"]);

        Assert.Throws<RunLockedException>(() => RunLock.Take(_folder["link"]));
    }

    [Fact]
    public void What_a_crash_left_behind_locks_nothing_and_names_nobody()
    {
        File.WriteAllText(_folder["state.db.lock"], "");
        File.WriteAllText(_folder["state.db.lock-holder"], "a dead process");
        using var held = RunLock.Take(_folder["state.db"]);

        Assert.DoesNotContain("dead", Assert.Throws<RunLockedException>(() => RunLock.Take(_folder["state.db"])).Holder);
    }

    [Fact]
    public async Task Of_runs_that_race_for_the_lock_only_one_has_it_at_a_time()
    {
        var (holders, overlaps, turns) = (0, 0, 0);

        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Factory.StartNew(Race, TaskCreationOptions.LongRunning)));

        Assert.Equal(0, overlaps);

        void Race()
        {
            while (Volatile.Read(ref turns) < 500)
            {
                try
                {
                    using var held = RunLock.Take(_folder["state.db"]);
                    Interlocked.Add(ref overlaps, Interlocked.Increment(ref holders) - 1);
                    Interlocked.Increment(ref turns);
                    Thread.Yield();
                    Interlocked.Decrement(ref holders);
                }
                catch (RunLockedException)
                {
                    Thread.Yield();
                }
            }
        }
    }

    public void Dispose() => _folder.Dispose();
}
