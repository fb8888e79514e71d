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

    private Process Start(string job, Uri endpoint, int rows)
    {
        _processes.Add(Process.Start(BuiltProgram.StartInfo("tests/MetaCapi.CrashTarget", job, endpoint.ToString(), _folder["state.db"], $"{rows}", $"{_eventTime}"))!);
        return _processes[^1];
    }
}
