using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class FindingTests : IDisposable
{
    private const string Job = "source: orders.csv\nmapping: m.yaml\ndestination: {pixel_id: '77'}\n";

    private readonly Workspace _workspace = Prepare();

    public FindingTests()
    {
        _workspace.Write("orders.csv", $"{Header}\n{Row(1)}\n{Row(2)}\n{Row(1)}\n");
        _workspace.Write("job.yaml", Job);
    }

    [Theory]
    [InlineData("preview orders.csv -m m.yaml")]
    [InlineData("send orders.csv -m m.yaml --sandbox")]
    [InlineData("run job.yaml --sandbox")]
    [InlineData("run job.yaml --dry-run")]
    public async Task A_finding_is_listed_and_fails_only_a_strict_run(string command)
    {
        var lenient = (await _workspace.RunAsync(command))
            .Is(0, "\n  repeated_event_id at event_id: 1 row (3)\n", "Meta keeps only the first", "Fix: Give each");
        (await _workspace.RunAsync($"{command} --strict --summary s.json")).Is(1, "--strict");

        Assert.Matches(@"\nDone: 3 rows read, 3 \w+, 0 failed, 0 skipped \([\d.:]+( s)?\)\n1 finding to look into: repeated_event_id\n", lenient.Error);
        Assert.DoesNotContain("O-1", lenient.Error + _workspace.Read("s.json"), StringComparison.Ordinal);
        Assert.Equal(["repeated_event_id event_id 1 [3]"], Summary.Of(_workspace).Findings);
    }

    [Fact]
    public async Task A_strict_run_without_findings_passes_and_ends_as_any_other()
    {
        _workspace.Write("orders.csv", Csv(3));

        var outcome = (await _workspace.RunAsync("preview orders.csv -m m.yaml --strict")).Is(0);

        Assert.Matches(@"\nDone: 3 rows read, 3 previewed, 0 failed, 0 skipped \([\d.:]+( s)?\)\n$", outcome.Error);
    }

    [Fact]
    public async Task A_graver_exit_code_stays_and_replay_has_findings_too()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "another" });

        (await _workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --rejects r.jsonl --strict"))
            .Is(3, "repeated_event_id");
        (await _workspace.RunAsync("replay r.jsonl --sandbox --strict --summary s.json")).Is(1, "3 received, 0 failed");

        Assert.Equal(["repeated_event_id event_id 1 [3]"], Summary.Of(_workspace).Findings);
    }

    [LinuxFact]
    public async Task A_feed_replaces_the_summary_after_each_run_and_remembers_a_finding_in_its_exit_code()
    {
        _workspace.Write("job.yaml", Job + "state: s.db");
        using var feed = _workspace.Start("run job.yaml --sandbox --every 1h --strict --summary s.json");

        await feed.UntilAsync(tool => tool.Error.Contains("1 finding to look into"));
        var summary = Summary.Of(_workspace);
        await feed.InterruptAsync();

        (await feed.WaitAsync()).Is(1);
        Assert.Equal((3, 2, 0, 1), summary.Totals);
    }

    [Fact]
    public async Task Preview_finds_what_send_does_whichever_thread_maps_a_row()
    {
        var rows = Enumerable.Range(1, 5000).Select(number => Row(number % 900 == 0 ? 7 : number, number % 1000 == 1 ? "lots" : "5"));
        _workspace.Write("orders.csv", $"{Header}\n{string.Join('\n', rows).Replace("O-4321,", ",").Replace(",Mary,", ",,")}\n");
        _workspace.Variables["DOTNET_PROCESSOR_COUNT"] = "4";

        Assert.Equal(4995, (await _workspace.RunAsync("preview orders.csv -m m.yaml --summary p.json")).Is(1).Json.Length);
        (await _workspace.RunAsync("send orders.csv -m m.yaml --sandbox --summary s.json")).Is(1);

        var (previewed, sent) = (Summary.Of(_workspace, "p.json"), Summary.Of(_workspace));
        Assert.Contains("repeated_event_id event_id 5 [900,1800,2700,3600,4500]", previewed.Findings);
        Assert.Contains("missing_event_id event_id 1 [4321]", previewed.Findings);
        Assert.Equal(sent.Findings, previewed.Findings);
        Assert.Equal(sent.Failures, previewed.Failures);
        Assert.Equal(sent.Totals, previewed.Totals);
    }

    [Fact]
    public async Task Preview_leaves_out_the_repeats_that_send_withholds()
    {
        _workspace.Write("chat.yaml", """
            event_name: LeadSubmitted
            event_time: { source: at }
            event_id: { source: id }
            action_source: business_messaging
            messaging_channel: messenger
            user_data: { page_id: "1001", page_scoped_user_id: { source: user } }
            """);
        _workspace.Write("chats.csv", "id,at,user\n" + string.Concat("AABCAC".Select(id => $"{id},{AnHourAgo},2002\n")));

        var preview = (await _workspace.RunAsync("preview chats.csv -m chat.yaml")).Is(0, "6 rows read, 3 previewed, 0 failed, 3 skipped", "3 rows (2, 5, 6)");
        (await _workspace.RunAsync("send chats.csv -m chat.yaml --sandbox")).Is(0, "6 rows read, 3 received, 0 failed, 3 skipped");

        Assert.Equal(["A", "B", "C"], preview.Json.Select(added => added.At("event_id")));
        Assert.EndsWith("}\n", preview.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_match_key_that_is_never_filled_has_its_line_in_the_coverage()
    {
        _workspace.Write("orders.csv", Csv(2).Replace("+1 650 555 1212", ""));

        var outcome = (await _workspace.RunAsync("preview orders.csv -m m.yaml")).Is(0, "never_filled at user_data.ph: 2 rows (1, 2)");

        Assert.Matches(@"\n  em +100%  2\n  ph +0%  0\n  fn +100%", outcome.Error);
    }

    [Fact]
    public async Task A_fields_name_is_harmless_on_a_terminal()
    {
        _workspace.Write("m.yaml", Mapping + "\n  \"note\\e[2J\": { source: email }");

        var outcome = (await _workspace.RunAsync("preview orders.csv -m m.yaml --summary s.json")).Is(0, "personal_data_in_clear at custom_data.note?[2J");

        Assert.DoesNotMatch("\e|example\\.com", outcome.Error + _workspace.Read("s.json"));
    }

    public void Dispose() => _workspace.Dispose();
}
