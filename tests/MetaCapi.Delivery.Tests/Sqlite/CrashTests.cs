using System.Diagnostics;
using System.Globalization;
using MetaCapi.Sqlite;

namespace MetaCapi.Delivery.Tests;

/// <summary>Kills a real process, which on Unix means SIGKILL.</summary>
public sealed class CrashTests : IDisposable
{
    private const int Rows = 2000;

    // The target's BatchSize times its MaxConcurrency.
    private const int EventsInFlight = 50 * 3;

    private readonly TempFolder _folder = new();
    private readonly List<Process> _processes = [];
    private readonly long _eventTime = DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    [Theory]
    [InlineData("ledger")]
    [InlineData("drain")]
    [InlineData("host")]
    public async Task A_killed_and_restarted_sender_loses_nothing_and_repeats_at_most_the_batches_in_flight(string job)
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Deduplicate = false });
        if (job != "ledger")
        {
            using var state = StateFile.Open(_folder["state.db"]);
            await OutboxTests.AddAsync(state.Outbox, Lead.Many(Rows, _eventTime), TimeProvider.System);
        }

        // The kill comes wherever the process is after its tenth request. Later replies are held, so that it cannot finish first.
        sandbox.Enqueue(Enumerable.Repeat(SandboxFault.None(), 20));
        sandbox.StandingFault = SandboxFault.Hold(new TaskCompletionSource().Task);
        var victim = Start(job, sandbox.Endpoint, Rows);
        await sandbox.WaitForRequestsAsync(10);
        await KillAsync(victim);
        Assert.InRange(sandbox.EventCount, 500, Rows - 1);

        sandbox.StandingFault = null;
        var successor = Start(job, sandbox.Endpoint, Rows);
        await successor.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));

        Assert.Equal(0, successor.ExitCode);
        Assert.Equal(Rig.Numbers(1, Rows), sandbox.Events.Select(stored => Rig.RowOf(stored.Json)).Distinct().Order());
        Assert.InRange(sandbox.EventCount - Rows, 0, EventsInFlight);
    }

    [Fact]
    public async Task Two_hosts_on_one_outbox_send_each_event_once()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Deduplicate = false });
        using var state = StateFile.Open(_folder["state.db"]);
        Process[] hosts = [await StartReplicaAsync(sandbox), await StartReplicaAsync(sandbox)];

        // In many parts, so that the hosts race for the lease again and again.
        foreach (var (part, rows) in Lead.Many(10_000, _eventTime).Chunk(250).Index())
        {
            await OutboxTests.AddAsync(state.Outbox, rows, TimeProvider.System);
            await sandbox.WaitForEventsAsync(250 * (part + 1));
        }

        Array.ForEach(hosts, host => host.StandardInput.Close());
        await Task.WhenAll(hosts.Select(host => host.WaitForExitAsync())).WaitAsync(TimeSpan.FromMinutes(2));

        Assert.Equal(Rig.Numbers(1, 10_000), sandbox.Events.Select(stored => Rig.RowOf(stored.Json)).Order());
        Assert.Equal(0, await state.Outbox.CountAsync(Rig.Pixel));
    }

    [Fact]
    public async Task When_the_host_that_has_the_lease_is_killed_the_other_takes_over()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Deduplicate = false });
        using var state = StateFile.Open(_folder["state.db"]);
        await OutboxTests.AddAsync(state.Outbox, Lead.Many(10_000, _eventTime), TimeProvider.System);
        var killed = new TaskCompletionSource();
        sandbox.Enqueue(Enumerable.Repeat(SandboxFault.None(), 20));
        sandbox.StandingFault = SandboxFault.Hold(killed.Task);
        var victim = await StartReplicaAsync(sandbox);
        await sandbox.WaitForRequestsAsync(21);
        var survivor = await StartReplicaAsync(sandbox);

        await KillAsync(victim);
        killed.SetResult();
        await sandbox.WaitForEventsAsync(10_000);
        survivor.StandardInput.Close();
        await survivor.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));

        Assert.Equal(Rig.Numbers(1, 10_000), sandbox.Events.Select(stored => Rig.RowOf(stored.Json)).Distinct().Order());
        Assert.InRange(sandbox.EventCount - 10_000, 0, EventsInFlight);
    }

    [Fact]
    public async Task Events_that_the_outbox_acknowledged_survive_a_kill()
    {
        using var rig = new Rig(time: TimeProvider.System);
        var victim = Start("fill", rig.Sandbox.Endpoint, 10_000_000);
        var promised = 0;
        while (promised < 300)
        {
            promised = int.Parse((await victim.StandardOutput.ReadLineAsync())!, CultureInfo.InvariantCulture);
        }

        await KillAsync(victim);
        using var state = StateFile.Open(_folder["state.db"]);
        var summary = await rig.Client.DrainAsync(state.Outbox);

        Assert.True(summary.EventsReceived >= promised && summary.EventsReceived % 10 == 0, $"{summary.EventsReceived} events are not whole additions of {promised} or more.");
        Assert.Equal(Rig.Numbers(1, (int)summary.RowsRead), rig.StoredRows);
    }

    public void Dispose()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _folder.Dispose();
    }

    private static async Task KillAsync(Process process)
    {
        process.Kill();
        await process.WaitForExitAsync();
        Assert.Equal(OperatingSystem.IsWindows() ? -1 : 128 + 9, process.ExitCode);
    }

    private async Task<Process> StartReplicaAsync(CapiSandbox sandbox)
    {
        var replica = Start("replica", sandbox.Endpoint, 0);
        Assert.Equal("started", await replica.StandardOutput.ReadLineAsync());
        return replica;
    }

    private Process Start(string job, Uri endpoint, int rows)
    {
        var start = BuiltProgram.StartInfo("tests/MetaCapi.CrashTarget", job, endpoint.ToString(), _folder["state.db"], $"{rows}", $"{_eventTime}");
        start.RedirectStandardInput = true;
        _processes.Add(Process.Start(start)!);
        return _processes[^1];
    }
}
