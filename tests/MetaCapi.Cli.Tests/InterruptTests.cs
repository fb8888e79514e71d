using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class InterruptTests
{
    [LinuxFact]
    public async Task Ctrl_C_finishes_the_requests_in_flight_and_a_rerun_sends_the_rest()
    {
        using var workspace = Prepare(100);
        await using var sandbox = await CapiSandbox.StartAsync();
        var release = new TaskCompletionSource();
        sandbox.Enqueue(SandboxFault.Hold(release.Task));
        var send = $"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --state s.db --batch-size 10 --concurrency 1";
        using var tool = workspace.Start(send);

        await sandbox.WaitForRequestsAsync(1);
        await tool.InterruptAsync();
        await tool.UntilAsync(tool => tool.Error.Contains("Stopping", StringComparison.Ordinal));
        release.SetResult();
        var outcome = await tool.WaitAsync();

        Assert.InRange(sandbox.EventCount, 10, 90);
        outcome.Is(1, $"Stopped early: {sandbox.EventCount} rows read, {sandbox.EventCount} received, 0 failed");
        (await workspace.RunAsync(send)).Is(0);
        Assert.Equal((100, 0), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [LinuxFact]
    public async Task A_second_Ctrl_C_gives_up_on_a_silent_endpoint_and_saves_what_is_unconfirmed()
    {
        using var workspace = Prepare();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Hold(new TaskCompletionSource().Task);
        using var tool = workspace.Start($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --rejects r.jsonl");

        await sandbox.WaitForRequestsAsync(1);
        await tool.InterruptAsync();
        await tool.UntilAsync(tool => tool.Error.Contains("Stopping", StringComparison.Ordinal));
        await tool.InterruptAsync();

        (await tool.WaitAsync()).Is(1, "Unconfirmed: 3 rows", "metacapi replay r.jsonl");
        Assert.Equal(3, File.ReadLines(workspace.PathOf("r.jsonl")).Count());
    }

    [LinuxFact]
    public async Task Ctrl_C_ends_the_wait_for_standard_input()
    {
        using var workspace = Prepare();
        using var tool = workspace.Start("preview - -m m.yaml");

        await tool.WriteAsync(Csv(20_000));
        await tool.UntilAsync(tool => tool.Output.Length > 0);
        await tool.InterruptAsync();
        var outcome = await tool.WaitAsync();

        outcome.Is(1, FormattableString.Invariant($"{outcome.Json.Length:N0} previewed, 0 failed"), "Stopped early");
    }

    [LinuxFact]
    public async Task A_killed_process_leaves_no_copy_of_its_input()
    {
        using var workspace = Orders.Prepare();
        var temporary = workspace.Variables["TMPDIR"] = Directory.CreateDirectory(workspace.PathOf("tmp")).FullName;
        using var tool = workspace.Start("preview - -m m.yaml --format parquet");
        await tool.WriteAsync("PAR1" + new string('x', 1 << 20));
        await Eventually.IsTrueAsync(() => Directory.GetFiles(temporary, "input", SearchOption.AllDirectories).Length > 0);

        tool.Kill();

        await Eventually.IsTrueAsync(() => Directory.GetDirectories(temporary).Length == 0);
    }

    [LinuxFact]
    public async Task The_sandbox_serves_until_Ctrl_C()
    {
        using var workspace = Prepare();
        using var sandbox = workspace.Start("sandbox");
        await sandbox.UntilAsync(tool => tool.Output.EndsWith('\n'));
        var address = new Uri(sandbox.Output.Trim());

        (await workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {address}")).Is(0);
        (await workspace.RunAsync($"sandbox --port {address.Port}")).Is(2, $"{address.Port}");
        await sandbox.InterruptAsync();

        (await sandbox.WaitAsync()).Is(0, "#1 pixel 7: 3 sent", "3 events stored");
    }
}
