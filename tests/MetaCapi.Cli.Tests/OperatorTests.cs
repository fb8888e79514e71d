using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

/// <summary>What an operator sees of outages, faults of the setup, overlapping runs and full disks.</summary>
public sealed class OperatorTests
{
    private const string Send = "send orders.csv -m m.yaml --pixel-id 7";
    private const string Job = "source: {path: orders.csv}\nmapping: m.yaml\ndestination: {pixel_id: \"7\"}\nstate: s.db\nrejects: r.jsonl\n";

    [Fact]
    public async Task A_closed_port_exits_with_3_in_under_20_lines()
    {
        using var workspace = Prepare(30_000);
        using var closed = ClosedPort(out var endpoint);

        var outcome = (await workspace.RunAsync($"{Send} --endpoint {endpoint} --max-outage 5s")).Is(3, "nothing got through for 5 s", "Stopped early");

        Assert.Matches(@"Waiting [\d.]+ m?s, until \d\d:\d\d:\d\d UTC", outcome.Error);
        Assert.True((outcome.Output + outcome.Error).Count('\n') < 20, outcome.Output + outcome.Error);
    }

    [Theory]
    [InlineData(Send + " --max-outage 1s", 3, "the endpoint does not answer")]
    [InlineData("run job.yaml --max-outage 1s", 3, "the endpoint does not answer")]
    [InlineData(Send + " --timeout 1s --max-retries 0", 1, "no reply within 1 s")]
    public async Task A_server_that_never_answers_is_given_up(string command, int exitCode, string said)
    {
        using var workspace = PrepareJob(3);
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Hold(new TaskCompletionSource().Task);

        (await workspace.RunAsync($"{command} --endpoint {sandbox.Endpoint}")).Is(exitCode, said);
    }

    [Fact]
    public async Task A_wait_names_no_time_to_stop_when_the_retries_are_the_limit()
    {
        using var workspace = Prepare();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Html(502);

        var outcome = (await workspace.RunAsync($"{Send} --endpoint {sandbox.Endpoint} --max-retries 1")).Is(1, "Waiting", "gave up after 2 attempts");

        Assert.DoesNotContain("the run stops at", outcome.Error);
        Assert.DoesNotContain("unconfirmed: unconfirmed", outcome.Error);
    }

    [Fact]
    public async Task A_long_throttle_is_said_at_once_and_ends_the_run_if_it_would_pass_the_limit()
    {
        using var workspace = Prepare();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Throttle(TimeSpan.FromHours(3));

        (await workspace.RunAsync($"{Send} --endpoint {sandbox.Endpoint}")).Is(3, "asks for a pause of 3 h, until", "any pause", "--max-outage");
        using var patient = workspace.Start($"{Send} --endpoint {sandbox.Endpoint} --max-outage 4h");
        await patient.UntilAsync(tool => tool.Error.Contains("Waiting 3 h, until", StringComparison.Ordinal));

        Assert.Equal(2, sandbox.RequestCount);
    }

    [Theory]
    [InlineData(Send + " --state s.db", 2804132)]
    [InlineData("run job.yaml", null)]
    public async Task An_endpoint_that_refuses_everything_stops_the_run_and_a_rerun_delivers_each_row_once(string command, int? subcode)
    {
        using var workspace = PrepareJob(30_000);
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { KeepEvents = false });
        sandbox.Enqueue(SandboxFault.None(), SandboxFault.None());
        sandbox.StandingFault = SandboxFault.Error(100, subcode, message: "No account is linked");

        var refused = (await workspace.RunAsync($"{command} --endpoint {sandbox.Endpoint}"))
            .Is(3, "No account is linked", "the fault is the setup's", "Mend what", "same command again");
        Assert.InRange(sandbox.RequestCount, 3, 99);
        Assert.DoesNotContain("Mend the row", refused.Error);
        Assert.InRange(refused.Error.Count('\n'), 1, 50);
        sandbox.StandingFault = null;
        (await workspace.RunAsync($"{command} --endpoint {sandbox.Endpoint}")).Is(0, "28,000 received");

        Assert.Equal((30_000, 0), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [Theory]
    [InlineData(Send + " --state s.db", Send + " --state s.db")]
    [InlineData(Send + " --rejects r.jsonl", Send + " --rejects r.jsonl")]
    [InlineData("run job.yaml", "run job.yaml")]
    [InlineData("run job.yaml", Send + " --state ./s.db")]
    public async Task Of_two_runs_that_start_together_one_sends_and_the_other_names_it(string one, string other)
    {
        using var workspace = PrepareJob(50);
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Deduplicate = false });
        var reply = new TaskCompletionSource();
        sandbox.StandingFault = SandboxFault.Hold(reply.Task);

        Task<Outcome>[] runs = [workspace.RunAsync($"{one} --endpoint {sandbox.Endpoint}"), workspace.RunAsync($"{other} --endpoint {sandbox.Endpoint}")];
        await Task.WhenAny([.. runs, sandbox.WaitForRequestsAsync(2)]);
        reply.SetResult();
        var outcomes = (await Task.WhenAll(runs)).OrderBy(outcome => outcome.ExitCode).ToList();

        outcomes[0].Is(0, "50 received");
        outcomes[1].Is(3, "Another run is using", $" on {Environment.MachineName}, since");
        Assert.Equal(50, sandbox.EventCount);
        Assert.Empty(Directory.GetFiles(workspace.Folder, "*.lock*"));
    }

    [Fact]
    public async Task A_run_that_is_killed_leaves_its_files_free()
    {
        using var workspace = Prepare();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.Hold(new TaskCompletionSource().Task));
        var command = $"{Send} --endpoint {sandbox.Endpoint} --state s.db --rejects r.jsonl";
        using var victim = workspace.Start(command);
        await sandbox.WaitForRequestsAsync(1);

        victim.Kill();
        await victim.WaitAsync();

        (await workspace.RunAsync(command)).Is(0, "3 received");
    }

    [Fact]
    public async Task A_feed_outlives_an_outage_and_sends_its_rows_with_the_next_run()
    {
        using var workspace = PrepareJob(3);
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.Reply(503, "", headers: new Dictionary<string, string> { ["Retry-After"] = "3600" }));

        using var feed = workspace.Start($"run job.yaml --endpoint {sandbox.Endpoint} --every 200ms");
        await feed.UntilAsync(tool => tool.Error.Contains("3 received", StringComparison.Ordinal));
        await feed.InterruptAsync();

        (await feed.WaitAsync()).Is(1, "asks for a pause");
    }

    [Fact]
    public async Task The_replay_hint_after_a_rehearsal_stays_in_the_rehearsal()
    {
        using var workspace = Prepare();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.Html(502));

        var failed = await workspace.RunAsync($"{Send} --endpoint {sandbox.Endpoint} --state s.db --test-event-code TEST1 --rejects r.jsonl --max-retries 0");
        var hint = Regex.Match(failed.Is(1).Error, "metacapi (replay .*)").Groups[1].Value;
        Assert.Contains($"--endpoint {sandbox.Endpoint}", hint);
        (await workspace.RunAsync(hint)).Is(0, "3 received");
        (await workspace.RunAsync(hint)).Is(0, "3 skipped");

        Assert.Equal(["TEST1", "TEST1"], sandbox.Requests.Select(request => request.TestEventCode));

        // The gateway stands for Meta.
        var toMeta = $"replay r.jsonl --endpoint {sandbox.Endpoint} --forwards-to-meta";
        (await workspace.RunAsync(toMeta)).Is(2, "from a rehearsal", "--include-rehearsed");
        (await workspace.RunAsync($"{toMeta} --include-rehearsed")).Is(0, "3 received");
    }

    [Fact]
    public async Task A_replay_leaves_out_what_could_count_twice_until_it_is_asked_for()
    {
        using var workspace = Prepare();
        workspace.Write("m.yaml", Mapping.Replace("event_id: { source: order_id }", "", StringComparison.Ordinal));
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.CutAfterStoring());
        (await workspace.RunAsync($"{Send} --endpoint {sandbox.Endpoint} --rejects r.jsonl --max-retries 0")).Is(1, "3 failed", "--include-unconfirmed");

        (await workspace.RunAsync($"replay r.jsonl --endpoint {sandbox.Endpoint} --rejects left.jsonl"))
            .Is(0, "3 skipped", "unconfirmed_skipped", "--include-unconfirmed");
        Assert.Equal(3, sandbox.EventCount);
        (await workspace.RunAsync($"replay left.jsonl --endpoint {sandbox.Endpoint} --include-unconfirmed")).Is(0, "3 received");
    }

    [LinuxFact]
    public async Task A_full_disk_under_the_standard_streams_loses_only_the_messages()
    {
        using var workspace = Prepare(4, 2);
        await using var sandbox = await CapiSandbox.StartAsync();
        var command = $"metacapi {Send} --endpoint {sandbox.Endpoint} --batch-size 1";

        (await workspace.ShellAsync($"{command} 2> /dev/full")).Is(1);
        (await workspace.ShellAsync($"{command} --output csv > /dev/full")).Is(2, "3 received", "Standard output");

        Assert.Equal((3, 3), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [LinuxFact]
    public async Task When_the_rejects_file_is_full_the_message_counts_the_rows_that_it_has()
    {
        using var workspace = Prepare(7000);
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Html(502);
        await workspace.RunAsync("preview orders.csv -m m.yaml --limit 1");

        // The runtime maps its own code through a file, which the limit would cut too.
        var outcome = await workspace.ShellAsync(
            $"trap '' XFSZ; ulimit -f 1500; DOTNET_EnableWriteXorExecute=0 metacapi {Send} --endpoint {sandbox.Endpoint} --max-retries 0 --rejects r.jsonl");

        var lines = File.ReadLines(workspace.PathOf("r.jsonl")).Count();
        outcome.Is(2, $"Only {lines:N0} of the ", "could not be saved");
        Assert.InRange(lines, 1000, 6000);
    }

    [Fact]
    public async Task A_run_at_another_host_says_that_it_is_a_rehearsal()
    {
        // With no row there is no request.
        using var workspace = Prepare(0);

        (await workspace.RunAsync($"{Send} --endpoint https://staging.invalid --state s.db")).Is(0, "staging.invalid is not Meta", "--forwards-to-meta");
    }

    [Theory]
    [InlineData("--max-outage soon", "--max-outage must be a length of time")]
    [InlineData("--max-outage 1000h", "at most 40 days")]
    [InlineData("--timeout 0", "--timeout must be a length of time")]
    [InlineData("--timeout 2d", "--timeout must be")]
    public async Task A_wrong_length_of_time_is_named(string option, string said)
    {
        using var workspace = Prepare();

        (await workspace.RunAsync($"{Send} --sandbox {option}")).Is(2, said);
    }

    private static Workspace PrepareJob(int rows)
    {
        var workspace = Prepare(rows);
        workspace.Write("job.yaml", Job);
        return workspace;
    }

    /// <summary>A port that is ours, so that nothing else can take it, and on which nothing listens.</summary>
    private static Socket ClosedPort(out string endpoint)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        endpoint = $"http://{socket.LocalEndPoint}";
        return socket;
    }
}
