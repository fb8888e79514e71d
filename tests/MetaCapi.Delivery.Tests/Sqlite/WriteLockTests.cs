using MetaCapi.Sqlite;
using static MetaCapi.Delivery.Tests.Stores;

namespace MetaCapi.Delivery.Tests;

/// <summary>To SQLite, a second connection is the same as a second process.</summary>
public sealed class WriteLockTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Path => _folder["state.db"];

    [Fact]
    public async Task A_good_file_is_opened_and_read_while_another_writes()
    {
        using (var first = StateFile.Open(Path))
        {
            await first.AddAsync(3);
        }

        using var writer = HoldWriteLock(Path);
        using var state = StateFile.Open(Path);

        Assert.Equal(3, await state.Outbox.CountAsync(Rig.Pixel));
    }

    [Theory]
    [InlineData("add with patience", 0.75)]
    [InlineData("check the outbox", 5)]
    [InlineData("check the ledger", 5)]
    [InlineData("remove", 30)]
    public async Task Each_call_gives_up_after_its_patience_and_works_again_afterwards(string call, double seconds)
    {
        var clock = new SkippingClock(Rig.Start);
        using var state = StateFile.Open(Path, new StateFileOptions { LockClock = clock });
        using (HoldWriteLock(Path))
        {
            Assert.Contains("locked by another process", (await Assert.ThrowsAsync<StateFileException>(CallAsync)).Message);
        }

        Assert.Equal(seconds, (clock.GetUtcNow() - Rig.Start).TotalSeconds, tolerance: 0.05);
        Assert.Equal(0, await state.Outbox.CountAsync(Rig.Pixel));
        await CallAsync();

        Task CallAsync() => call switch
        {
            "add with patience" => AddAsync(state, TimeSpan.FromSeconds(seconds)),
            "check the outbox" => CheckAsync(state.Outbox, 1),
            "check the ledger" => CheckAsync(state.Ledger, 1),
            _ => state.Outbox.RemoveAsync([1]).AsTask(),
        };
    }

    [Fact]
    public async Task Without_patience_an_add_still_waits_for_the_others_of_its_own_process()
    {
        using var state = StateFile.Open(Path);

        await Task.WhenAll(Enumerable.Range(0, 300).Select(_ => Task.Run(() => AddAsync(state, TimeSpan.Zero))));

        Assert.Equal(300, await state.Outbox.CountAsync(Rig.Pixel));
    }

    [Fact]
    public async Task A_write_that_waits_holds_up_no_other_call()
    {
        var clock = new WatchedClock(Rig.Start);
        using var state = StateFile.Open(Path, new StateFileOptions { LockClock = clock });
        await state.AddAsync(2);
        using var writer = HoldWriteLock(Path);
        var removal = Task.Run(() => state.Outbox.RemoveAsync([1]).AsTask());
        var wait = await clock.NextWaitAsync();

        Assert.Equal(2, await state.Outbox.CountAsync(Rig.Pixel));
        await Assert.ThrowsAsync<StateFileException>(() => AddAsync(state, TimeSpan.Zero));
        writer.Close();
        await AddAsync(state, TimeSpan.Zero);
        Assert.False(removal.IsCompleted);

        clock.Advance(wait);
        await removal;
        Assert.Equal([2, 3], (IEnumerable<long>)await state.OldestIdsAsync(9));
    }

    [Fact]
    public async Task A_check_that_waits_can_be_cancelled()
    {
        var clock = new WatchedClock(Rig.Start);
        using var state = StateFile.Open(Path, new StateFileOptions { LockClock = clock });
        using var writer = HoldWriteLock(Path);
        using var cancellation = new CancellationTokenSource();
        var check = CheckAsync(state.Ledger, 1, cancellation.Token);
        await clock.NextWaitAsync();

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => check);
    }

    [Fact]
    public async Task A_writer_that_never_rests_leaves_the_lock_free_now_and_then()
    {
        var clock = new WatchedClock(Rig.Start);
        using var state = StateFile.Open(Path, new StateFileOptions { LockClock = clock });
        await state.Outbox.AddAsync(Rig.Pixel, new SlowEvents(() => clock.Advance(TimeSpan.FromSeconds(1))));

        var next = AddAsync(state, TimeSpan.Zero);

        Assert.False(next.IsCompleted);
        HoldWriteLock(Path).Dispose();
        clock.Advance(await clock.NextWaitAsync());
        await next;
        Assert.Equal(1, await state.Outbox.CountAsync(Rig.Pixel));
    }

    public void Dispose() => _folder.Dispose();

    private static Task AddAsync(StateFile state, TimeSpan patience) => state.Outbox.AddPromptlyAsync(Rig.Pixel, Events(1), patience).AsTask();

    /// <summary>No events, which take a while to store.</summary>
    private sealed class SlowEvents(Action passTime) : List<ReadOnlyMemory<byte>>, IEnumerable<ReadOnlyMemory<byte>>
    {
        IEnumerator<ReadOnlyMemory<byte>> IEnumerable<ReadOnlyMemory<byte>>.GetEnumerator()
        {
            passTime();
            return GetEnumerator();
        }
    }
}
