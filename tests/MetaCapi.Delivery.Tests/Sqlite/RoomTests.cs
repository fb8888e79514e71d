using MetaCapi.Sqlite;
using Microsoft.Extensions.Time.Testing;
using static MetaCapi.Delivery.Tests.Stores;

namespace MetaCapi.Delivery.Tests;

/// <summary>A state file on a full disk, under a file size limit, or at its MaxBytes.</summary>
public sealed class RoomTests : IDisposable
{
    private const int MaxBytes = 256 * 1024;

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = new(Rig.Start);

    [Fact]
    public async Task At_MaxBytes_the_check_fails_before_a_recording_does()
    {
        using (var state = Open(MaxBytes))
        {
            Assert.Contains("MaxBytes", (await RecordUntilRefusedAsync(state)).Message);
        }

        Assert.InRange(new FileInfo(_folder["state.db"]).Length, MaxBytes * 3 / 4, MaxBytes);
    }

    [Fact]
    public async Task Keys_that_passed_the_check_are_recorded_though_the_outbox_has_since_reached_MaxBytes()
    {
        using var state = Open(MaxBytes);
        var keys = Keys(4000);
        await CheckAsync(state.Ledger, keys.Length);
        await FillOutboxAsync(state);

        await state.Ledger.AddAsync(keys);

        Assert.Equal(keys.Length, await state.CountKnownAsync(keys));
        await Assert.ThrowsAsync<StateFileException>(() => CheckAsync(state.Ledger, 1));
    }

    [Fact]
    public async Task An_outbox_of_the_first_release_at_MaxBytes_is_drained()
    {
        File.Copy(Repository.PathOf("tests/MetaCapi.Delivery.Tests/fixtures/state-v1.db"), _folder["state.db"]);
        using var state = Open(MaxBytes);

        Assert.Contains("MaxBytes", (await FillOutboxAsync(state)).Message);
        await DrainAsync(state);
    }

    [Fact]
    public async Task A_merge_that_has_no_room_fails_no_recording_and_is_made_up_for()
    {
        var keys = Keys(150_000);
        using (var small = Open(3 << 20))
        {
            foreach (var batch in keys.Chunk(10_000))
            {
                await small.Ledger.AddAsync(batch);
            }

            Assert.Equal(keys.Length, await small.CountKnownAsync(keys));
        }

        using var roomy = Open(null);
        await roomy.Ledger.AddAsync(Keys(1));
        Assert.Equal(150_001L, Query(_folder["state.db"], "SELECT count(*) FROM ledger"));
    }

    [Fact]
    public async Task A_full_ledger_takes_keys_again_when_its_old_ones_have_expired()
    {
        using var state = Open(MaxBytes);
        await RecordUntilRefusedAsync(state);
        var keys = Keys(5000);
        _clock.Advance(TimeSpan.FromDays(64));

        await CheckAsync(state.Ledger, keys.Length);
        await state.Ledger.AddAsync(keys);

        Assert.Equal(keys.Length, await state.CountKnownAsync(keys));
    }

    [SmallDiskFact]
    public Task With_one_mebibyte_free_steady_traffic_goes_on() => ChildProcess.RunOnDiskAsync(1024, SteadyTrafficAsync);

    [LinuxFact]
    public Task Under_a_file_size_limit_steady_traffic_goes_on() => ChildProcess.RunWithFileSizeLimitAsync(512, SteadyTrafficAsync);

    [LinuxFact]
    public Task At_a_file_size_limit_the_outbox_is_drained_and_the_ledger_refuses_in_time() => ChildProcess.RunWithFileSizeLimitAsync(512, ReachLimitAsync);

    [SmallDiskFact]
    public Task An_outbox_that_filled_the_disk_is_drained() => ChildProcess.RunOnDiskAsync(4096, DrainFullDiskAsync);

    [SmallDiskFact]
    public Task Keys_that_passed_the_check_are_recorded_though_the_disk_has_since_filled() => ChildProcess.RunOnDiskAsync(2048, FillAfterCheckAsync);

    [SmallDiskFact]
    public Task A_ledger_that_fills_the_disk_refuses_in_time_and_recovers() => ChildProcess.RunOnDiskAsync(4096, FillWithKeysAsync);

    [SmallDiskFact]
    public Task A_reader_that_pins_the_log_on_a_full_disk_fails_the_check_until_it_leaves() => ChildProcess.RunOnDiskAsync(2048, PinLogAsync);

    public void Dispose() => _folder.Dispose();

    private static async Task SteadyTrafficAsync(string folder)
    {
        using var state = OpenIn(folder);
        var keys = Keys(3000);
        foreach (var batch in keys.Chunk(2))
        {
            await state.AddAsync(100);
            await CheckAsync(state.Outbox, 100);
            await CheckAsync(state.Ledger, batch.Length);
            await state.Ledger.AddAsync(batch);
            await state.Outbox.RemoveAsync(await state.OldestIdsAsync(100));
        }

        Assert.Equal((0, keys.Length), (await state.Outbox.CountAsync(Rig.Pixel), await state.CountKnownAsync(keys)));

        // The log has left room for others, such as a rejects file.
        await File.WriteAllBytesAsync(Path.Join(folder, "other"), new byte[200 * 1024]);
    }

    private static async Task ReachLimitAsync(string folder)
    {
        using var state = OpenIn(folder);
        Assert.Contains("ulimit -f", (await Assert.ThrowsAsync<StateFileException>(() => state.AddAsync(5000))).Message);
        Assert.Contains("ulimit -f", (await FillOutboxAsync(state)).Message);
        await DrainAsync(state);
        Assert.Contains("ulimit -f", (await RecordUntilRefusedAsync(state)).Message);
    }

    private static async Task DrainFullDiskAsync(string folder)
    {
        using var state = OpenIn(folder);
        Assert.Contains("the disk is full", (await FillOutboxAsync(state)).Message);
        Assert.InRange(await state.Outbox.CountAsync(Rig.Pixel), 10_000, 14_000);
        using var filler = new DiskFiller(folder);

        await DrainAsync(state);

        Assert.Equal("ok", Query(Path.Join(folder, "state.db"), "PRAGMA integrity_check"));
    }

    private static async Task FillAfterCheckAsync(string folder)
    {
        using var state = OpenIn(folder);
        for (var round = 0; round < 12; round++)
        {
            var keys = Keys(4000);
            await CheckAsync(state.Ledger, keys.Length);
            using var filler = new DiskFiller(folder);
            foreach (var batch in keys.Chunk(500))
            {
                await state.Ledger.AddAsync(batch);
            }

            Assert.Equal(keys.Length, await state.CountKnownAsync(keys));
            Assert.Contains("the disk is full", (await Assert.ThrowsAsync<StateFileException>(() => CheckAsync(state.Ledger, 40_000))).Message);
        }
    }

    private static async Task FillWithKeysAsync(string folder)
    {
        using var state = OpenIn(folder);
        await state.AddAsync(500);
        using (new DiskFiller(folder, leaveBytes: 1 << 20))
        {
            Assert.Contains("the disk is full", (await RecordUntilRefusedAsync(state)).Message);
            await DrainAsync(state);
        }

        var keys = Keys(20_000);
        await CheckAsync(state.Ledger, keys.Length);
        await state.Ledger.AddAsync(keys);
        Assert.Equal(keys.Length, await state.CountKnownAsync(keys));
    }

    private static async Task PinLogAsync(string folder)
    {
        var path = Path.Join(folder, "state.db");
        using var state = StateFile.Open(path, new StateFileOptions { LockClock = new SkippingClock(Rig.Start) });
        await state.AddAsync(1000);
        using var reader = Connect(path, "BEGIN; SELECT count(*) FROM outbox");
        using var filler = new DiskFiller(folder);
        Exception? refusal;
        while ((refusal = await Record.ExceptionAsync(() => CheckAsync(state.Outbox, 10))) is null)
        {
            Assert.NotEqual(0, await state.Outbox.CountAsync(Rig.Pixel));
            await state.Outbox.RemoveAsync(await state.OldestIdsAsync(10));
        }

        Assert.Contains("the disk is full", Assert.IsType<StateFileException>(refusal).Message);
        reader.Close();
        await DrainAsync(state);
    }

    private static async Task<StateFileException> RecordUntilRefusedAsync(StateFile state)
    {
        List<Guid> recorded = [];
        Exception? refusal;
        while ((refusal = await Record.ExceptionAsync(() => CheckAsync(state.Ledger, 1000))) is null)
        {
            var keys = Keys(1000);
            await state.Ledger.AddAsync(keys);
            recorded.AddRange(keys);
        }

        var error = Assert.IsType<StateFileException>(refusal);
        Assert.InRange(recorded.Count, 5000, 100_000);
        Assert.Equal(recorded.Count, await state.CountKnownAsync([.. recorded]));
        return error;
    }

    private static async Task<StateFileException> FillOutboxAsync(StateFile state)
    {
        await AddUntilRefusedAsync(100);
        return await AddUntilRefusedAsync(1);

        Task<StateFileException> AddUntilRefusedAsync(int events) => Assert.ThrowsAsync<StateFileException>(async () =>
        {
            for (var adds = 0; adds < 1000; adds++)
            {
                await state.AddAsync(events);
            }
        });
    }

    /// <summary>Takes every other event first, which touches the most pages. Afterwards the outbox must take events again.</summary>
    private static async Task DrainAsync(StateFile state)
    {
        await using var lease = await state.LeaseAsync();
        foreach (var ids in (await state.OldestIdsAsync(int.MaxValue)).OrderBy(id => id % 2).Chunk(4000))
        {
            Assert.True(await lease!.RenewAsync());
            await CheckAsync(state.Outbox, ids.Length);
            await state.Outbox.RemoveAsync(ids);
        }

        await state.AddAsync(100);
        Assert.Equal(100, await state.Outbox.CountAsync(Rig.Pixel));
    }

    private static StateFile OpenIn(string folder) => StateFile.Open(Path.Join(folder, "state.db"));

    private StateFile Open(long? maxBytes) => StateFile.Open(_folder["state.db"], new StateFileOptions { MaxBytes = maxBytes, TimeProvider = _clock });
}
