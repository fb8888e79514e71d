using MetaCapi.Sqlite;
using Microsoft.Extensions.Time.Testing;
using static MetaCapi.Delivery.Tests.Stores;

namespace MetaCapi.Delivery.Tests;

public sealed class LeaseTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = new(Rig.Start);

    private string Path => _folder["state.db"];

    [Fact]
    public async Task A_pixel_has_one_holder_until_it_is_given_back()
    {
        using StateFile state = Open(), other = Open();
        var lease = await state.LeaseAsync();

        Assert.Null(await other.LeaseAsync());
        Assert.Null(await state.LeaseAsync());
        Assert.NotNull(await other.Outbox.TryLeaseAsync("222", Minute));
        await lease!.DisposeAsync();
        Assert.False(await lease.RenewAsync());
        Assert.NotNull(await other.LeaseAsync());
    }

    [Fact]
    public async Task Of_many_that_ask_at_once_one_gets_it()
    {
        var states = Enumerable.Range(0, 6).Select(_ => StateFile.Open(Path)).ToList();

        var leases = await Task.WhenAll(states.Select(state => Task.Run(state.LeaseAsync)));

        states.ForEach(state => state.Dispose());
        Assert.Single(leases, lease => lease is not null);
    }

    [Fact]
    public async Task A_lapsed_lease_is_renewed_unless_another_has_had_it()
    {
        using StateFile state = Open(), other = Open();
        var lease = await state.LeaseAsync();
        _clock.Advance(2 * Minute);
        Assert.True(await lease!.RenewAsync());
        _clock.Advance(Minute - TimeSpan.FromSeconds(1));
        Assert.Null(await other.LeaseAsync());

        _clock.Advance(TimeSpan.FromSeconds(1));
        await (await other.LeaseAsync())!.DisposeAsync();

        Assert.False(await lease.RenewAsync());
    }

    [Fact]
    public async Task A_former_holder_does_not_free_its_successors_lease()
    {
        using StateFile state = Open(), other = Open();
        var former = await state.LeaseAsync();
        _clock.Advance(Minute);
        var successor = await other.LeaseAsync();

        await former!.DisposeAsync();

        Assert.Null(await state.LeaseAsync());
        Assert.True(await successor!.RenewAsync());
    }

    [Theory]
    [InlineData(5, false)]
    [InlineData(3600, true)]
    public async Task A_clock_that_was_set_far_back_frees_the_lease(int seconds, bool isFree)
    {
        using StateFile state = Open(), other = Open(new FakeTimeProvider(Rig.Start.AddSeconds(-seconds)));
        await state.LeaseAsync();

        Assert.Equal(isFree, await other.LeaseAsync() is not null);
    }

    [Fact]
    public async Task Asking_for_a_held_lease_needs_no_write_lock()
    {
        using StateFile state = Open(), other = Open();
        await state.LeaseAsync();
        using var writer = HoldWriteLock(Path);

        Assert.Null(await other.LeaseAsync());
    }

    [Fact]
    public async Task A_release_that_failed_does_not_keep_its_own_file_waiting()
    {
        using StateFile state = Open(), other = Open();
        var lease = await state.LeaseAsync();
        using (HoldWriteLock(Path))
        {
            await lease!.DisposeAsync();
        }

        Assert.Null(await other.LeaseAsync());
        Assert.False(await lease.RenewAsync());
        Assert.NotNull(await state.LeaseAsync());
        Assert.Null(await state.LeaseAsync());
    }

    [Fact]
    public async Task Giving_it_back_after_the_file_is_closed_does_not_throw()
    {
        var state = Open();
        var lease = await state.LeaseAsync();
        state.Dispose();

        Assert.Null(await Record.ExceptionAsync(() => lease!.DisposeAsync().AsTask()));
    }

    [Theory]
    [InlineData("pid = pid", true)]
    [InlineData("host = 'another container'", false)]
    public async Task A_killed_holders_lease_is_free_at_once_where_its_death_can_be_seen(string change, bool isFree)
    {
        using var state = Open();
        using var holder = ChildProcess.Start(HoldLeaseAsync, Path);
        Assert.Equal("held", await holder.ReadLineAsync());
        Assert.Null(await state.LeaseAsync());

        holder.Kill();
        Query(Path, $"UPDATE outbox_leases SET {change}");

        Assert.Equal(isFree, await state.LeaseAsync() is not null);
    }

    [LinuxFact]
    public async Task A_later_process_with_the_holders_pid_is_not_taken_for_it()
    {
        using var state = Open();
        await state.LeaseAsync();
        Assert.Null(await state.LeaseAsync());

        Query(Path, "UPDATE outbox_leases SET started = started - 1");

        Assert.NotNull(await state.LeaseAsync());
    }

    [Fact]
    public async Task A_file_without_the_table_gets_it_and_keeps_its_version()
    {
        File.Copy(Repository.PathOf("tests/MetaCapi.Delivery.Tests/fixtures/state-v1.db"), Path);
        using var state = Open();

        Assert.NotNull(await state.LeaseAsync());
        Assert.Null(await state.LeaseAsync());
        Assert.Equal((1L, 2L), (Query(Path, "PRAGMA user_version"), await state.Outbox.CountAsync(Rig.Pixel)));
    }

    [Fact]
    public async Task A_stored_lease_of_another_machine_holds_until_it_lapses()
    {
        File.Copy(Repository.PathOf("tests/MetaCapi.Delivery.Tests/fixtures/state-v1-leases.db"), Path);
        using var state = Open();

        Assert.Null(await state.LeaseAsync());
        _clock.Advance(Minute);
        Assert.NotNull(await state.LeaseAsync());
        Assert.Equal((2, "2026-03-02T11:59:00Z"), (await state.Outbox.CountAsync(Rig.Pixel), await state.GetWatermarkAsync("nightly")));
    }

    public void Dispose() => _folder.Dispose();

    private static async Task HoldLeaseAsync(string path)
    {
        using var state = StateFile.Open(path, new StateFileOptions { TimeProvider = new FakeTimeProvider(Rig.Start) });
        Console.WriteLine(await state.LeaseAsync() is null ? "refused" : "held");
        await Console.In.ReadToEndAsync();
    }

    private StateFile Open(TimeProvider? clock = null) =>
        StateFile.Open(Path, new StateFileOptions { TimeProvider = clock ?? _clock, LockClock = new SkippingClock(Rig.Start) });
}
