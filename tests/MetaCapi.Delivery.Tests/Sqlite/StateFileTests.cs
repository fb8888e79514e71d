using System.Runtime.InteropServices;
using System.Text;
using MetaCapi.Sqlite;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Delivery.Tests;

public sealed class StateFileTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Rig _rig = new();

    private string Path => _folder["my; state.db"];

    [Fact]
    public async Task A_file_of_the_first_version_opens_with_its_ledger_outbox_and_watermark()
    {
        File.Copy(Repository.PathOf("tests/MetaCapi.Delivery.Tests/fixtures/state-v1.db"), Path);
        using var state = Open();

        Assert.Equal((2, 0, 3), (await SendAsync(state, 5)).Counts());
        Assert.Equal((2, 0, 0), (await _rig.Client.DrainAsync(state.Outbox)).Counts());
        Assert.Equal([4, 5, 8, 9], _rig.StoredRows);
        Assert.Equal("2026-03-02T11:59:00Z", await state.GetWatermarkAsync("nightly"));
    }

    [Fact]
    public async Task The_ledger_outlives_its_process_in_a_private_file_without_token_or_email()
    {
        using (var first = Open())
        {
            await SendAsync(first, 1500);
            await AddAsync(first, 3);
        }

        var text = await File.ReadAllTextAsync(Path, Encoding.Latin1);
        using var second = Open();
        Assert.Equal((100, 0, 1500), (await SendAsync(second, 1600)).Counts());
        Assert.Contains("event_name", text);
        Assert.DoesNotContain("example.com", text);
        Assert.DoesNotContain(Rig.Token, text);
        Assert.All(new[] { Path, $"{Path}-wal" }, file => Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)));
    }

    [Fact]
    public async Task Old_entries_are_pruned_by_themselves_or_on_request()
    {
        using var state = Open(new StateFileOptions { LedgerRetention = TimeSpan.FromDays(8) });
        Guid[] keys = [Guid.Empty, Guid.AllBitsSet, Guid.NewGuid()];
        foreach (var key in keys)
        {
            await state.Ledger.AddAsync(new[] { key, key });
            _rig.Clock.Advance(TimeSpan.FromDays(5));
        }

        Assert.Equal([false, true, true], await FindAsync());
        Assert.Equal(1, await state.PruneLedgerAsync(Rig.Start.AddDays(6)));
        Assert.Equal([false, false, true], await FindAsync());

        async Task<IEnumerable<bool>> FindAsync()
        {
            var found = new bool[keys.Length];
            await state.Ledger.FindAsync(keys, found);
            return found;
        }
    }

    [Fact]
    public async Task Keys_are_found_through_either_connection_before_and_after_their_merge()
    {
        using StateFile state = Open(), other = Open();
        var keys = new Guid[250_000];
        new Random(5).NextBytes(MemoryMarshal.AsBytes(keys.AsSpan()));

        for (var added = 50_000; added <= keys.Length; added += 50_000)
        {
            await (added == 100_000 ? other : state).Ledger.AddAsync(keys.AsMemory(added - 50_000, 50_000));
            foreach (var ledger in new[] { state.Ledger, other.Ledger })
            {
                var found = new bool[keys.Length];
                await ledger.FindAsync(keys, found);
                Assert.Equal((added, added - 1), (found.Count(true), Array.LastIndexOf(found, true)));
            }
        }

        Assert.Equal(200_000L, Execute("SELECT count(*) FROM ledger"));
        Assert.Equal(keys.Length, await other.PruneLedgerAsync(Rig.Start.AddDays(1)));
        var afterPruning = new bool[1];
        await state.Ledger.FindAsync(keys.AsMemory(keys.Length - 1), afterPruning);
        Assert.False(afterPruning[0]);
    }

    [Fact]
    public async Task Watermarks_are_kept_by_name_as_text_and_shared_between_connections()
    {
        using StateFile state = Open(), other = Open();

        await state.SetWatermarkAsync("a'; DROP TABLE watermarks; --", "007");
        await state.SetWatermarkAsync("b", "1");
        await other.SetWatermarkAsync("b", "2");

        Assert.Equal(("007", "2"), (await other.GetWatermarkAsync("a'; DROP TABLE watermarks; --"), await state.GetWatermarkAsync("b")));
        await state.SetWatermarkAsync("b", null);
        Assert.Null(await other.GetWatermarkAsync("b"));
    }

    [Theory]
    [InlineData("text", "is not a MetaCapi state file")]
    [InlineData("one byte", "is not a MetaCapi state file")]
    [InlineData("foreign", "is not a MetaCapi state file")]
    [InlineData("newer", "has version 2")]
    [InlineData("truncated", "is damaged")]
    [InlineData("overwritten", "is damaged")]
    public async Task A_file_that_cannot_be_used_is_refused_and_left_as_it_is(string kind, string message)
    {
        using (var state = Open())
        {
            await SendAsync(state, 1000);
        }

        var good = await File.ReadAllBytesAsync(Path);
        await File.WriteAllBytesAsync(Path, kind switch
        {
            "text" => "order_id,email\n1,a@example.com\n"u8.ToArray(),
            "one byte" => [(byte)'x'],
            "foreign" => [],
            "truncated" => good[..(good.Length / 2)],
            "overwritten" => [.. good[..^8192], .. Enumerable.Repeat((byte)0xAB, 8192)],
            _ => good,
        });
        if (kind is "foreign" or "newer")
        {
            Execute(kind == "foreign" ? "CREATE TABLE ledger (account, amount)" : "PRAGMA user_version = 2");
        }

        var before = await File.ReadAllBytesAsync(Path);
        var error = Assert.Throws<StateFileException>(() => Open());

        Assert.Contains(message, error.Message);
        Assert.Contains(Path, error.Message);
        Assert.Equal(before, await File.ReadAllBytesAsync(Path));
    }

    [Fact]
    public void A_missing_folder_is_named() =>
        Assert.EndsWith("its folder does not exist.", Assert.Throws<StateFileException>(() => StateFile.Open(_folder["missing/state.db"])).Message);

    [Fact]
    public async Task A_full_disk_stops_the_send_before_anything_goes_that_it_could_not_record()
    {
        CapiException error;
        using (var small = Open(new StateFileOptions { MaxBytes = 96 * 1024 }))
        {
            error = await Assert.ThrowsAsync<CapiException>(() => SendAsync(small, 50_000));
            await Assert.ThrowsAsync<StateFileException>(() => AddAsync(small, 1000));
            Assert.Equal(0, await small.Outbox.CountAsync(Rig.Pixel));
        }

        var stored = _rig.Sandbox.EventCount;
        using var roomy = Open();
        var rerun = await SendAsync(roomy, (int)error.Summary.RowsRead);

        Assert.Contains("the disk is full", error.Message);
        Assert.Equal((StopCause.Storage, stored), (error.Cause, error.Summary.EventsReceived));
        Assert.Equal(Math.Max(1000, stored), rerun.RowsAlreadyDelivered);
        Assert.Equal(rerun.RowsRead, _rig.Sandbox.EventCount);
    }

    public void Dispose()
    {
        _rig.Dispose();
        _folder.Dispose();
    }

    private StateFile Open(StateFileOptions? options = null) => StateFile.Open(Path, (options ?? new()) with { TimeProvider = _rig.Clock });

    private Task<SendSummary> SendAsync(StateFile state, int rows) => _rig.Client.SendAsync(Rig.Leads(rows), LeadMapper.Instance, new SendOptions { Ledger = state.Ledger });

    private Task AddAsync(StateFile state, int rows) => OutboxTests.AddAsync(state.Outbox, Rig.Leads(rows), _rig.Clock);

    private object? Execute(string sql)
    {
        using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = Path, Pooling = false }.ToString());
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
