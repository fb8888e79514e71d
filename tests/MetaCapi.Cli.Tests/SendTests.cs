using System.Text.Json;
using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class SendTests
{
    [Fact]
    public async Task Options_and_the_environment_reach_the_endpoint()
    {
        using var workspace = Prepare(5);
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "from-the-file", AppSecret = "app-secret" });
        (workspace.Variables["META_PIXEL_ID"], workspace.Variables["META_APP_SECRET"]) = ("42", "app-secret");
        workspace.Write("token", "\uFEFFfrom-the-file\r\n");

        var outcome = await workspace.RunAsync(
            $"send orders.csv -m m.yaml --endpoint {sandbox.Endpoint} --access-token-file token --batch-size 2 --concurrency 1 --api-version v27.0 --test-event-code TEST1 --output jsonl");

        outcome.Is(0, "5 rows read, 5 received, 0 failed, 0 skipped");
        Assert.Equal(["success 2 0", "success 2 0", "success 1 0"], outcome.Json.Select(row => $"{row.At("status")} {row.At("events_received")} {row.At("events_failed")}"));
        Assert.Equal(["status", "events_received", "events_failed", "fbtrace_id", "error_message"], outcome.Json[0].EnumerateObject().Select(member => member.Name));
        Assert.All(sandbox.Requests, request => Assert.Equal(("42", "v27.0", "TEST1"), (request.PixelId, request.ApiVersion, request.TestEventCode)));
        Assert.Equal((5, 1), (sandbox.EventCount, sandbox.PeakConcurrentRequests));
    }

    [Fact]
    public async Task Failed_rows_are_saved_and_a_replay_delivers_those_that_have_an_event()
    {
        using var workspace = Prepare(4, 2);
        await using var picky = await CapiSandbox.StartAsync(new SandboxOptions { RefuseEvent = added => added.At("event_id") == "O-3" });
        await using var mended = await CapiSandbox.StartAsync();

        var sent = (await workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {picky.Endpoint} --rejects r.jsonl")).Is(1, "2 received, 2 failed", "Most common failures");
        workspace.Variables["META_PIXEL_ID"] = "8";
        (await workspace.RunAsync($"replay r.jsonl --endpoint {mended.Endpoint} --rejects left.jsonl")).Is(1, "1 received, 1 failed");

        Assert.Matches(@"^status +events_received +events_failed +fbtrace_id +error_message\npartial +2 +2 ", sent.Output);
        Assert.Equal(["2", "3"], Rows("r.jsonl"));
        Assert.Equal(["2"], Rows("left.jsonl"));
        Assert.DoesNotMatch($"example.com|{Workspace.Token}", workspace.Read("r.jsonl"));
        var replayed = Assert.Single(mended.Events);
        Assert.Equal(("7", Hash("buyer3@example.com")), (replayed.PixelId, replayed.Json.At("user_data.em")));

        IEnumerable<string?> Rows(string name) => File.ReadLines(workspace.PathOf(name)).Select(line => JsonElement.Parse(line).At("row"));
    }

    [Fact]
    public async Task A_fatal_reply_exits_with_3_and_a_rerun_with_state_sends_only_the_rest()
    {
        using var workspace = Prepare(6);
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.None(), SandboxFault.EchoToken());
        var send = $"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --state s.db --batch-size 2 --concurrency 1";

        (await workspace.RunAsync(send)).Is(3, "2 received", "error: ");
        (await workspace.RunAsync(send)).Is(0, "6 rows read, 4 received, 0 failed, 2 skipped");

        Assert.Equal((6, 0), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [Fact]
    public async Task What_a_sandbox_confirmed_does_not_count_as_delivered_to_Meta()
    {
        using var workspace = Prepare();
        workspace.Variables["META_ACCESS_TOKEN"] = null;
        (await workspace.RunAsync("send orders.csv -m m.yaml --pixel-id 7 --sandbox --state s.db")).Is(0, "3 received", "Meta got nothing");

        // The library uses the ledger as the tool does for Meta. The handler answers in process.
        await using var standIn = new CapiSandbox();
        using var http = new HttpClient(standIn.CreateHandler());
        using var client = new CapiClient(new CapiOptions { PixelId = "7", AccessToken = Workspace.Token, Endpoint = new Uri("https://example.invalid") }, http);
        using var state = Sqlite.StateFile.Open(workspace.PathOf("s.db"));
        using var rows = Etl.TableSource.Open(workspace.PathOf("orders.csv"));
        using var mapper = Dynamic.MappingCompiler.Compile(Mapping, rows.Columns, new() { Path = "m.yaml", CacheFolder = workspace.Variables["METACAPI_CACHE"] });

        Assert.Equal(3, (await client.SendAsync(rows, mapper, new SendOptions { Ledger = state.Ledger })).EventsReceived);
    }

    [Fact]
    public async Task A_servers_words_start_no_formula_and_steer_no_terminal()
    {
        using var workspace = Prepare(1);
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Reply(400, """{"error":{"message":"=cmd|\"x\",\u001b[2J\n@y","code":100,"error_subcode":2804036,"fbtrace_id":"-2+3"}}""");

        var outcome = (await workspace.RunAsync($"send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --output csv")).Is(1);

        Assert.Equal("status,events_received,events_failed,fbtrace_id,error_message", outcome.Lines[0]);
        Assert.Matches("^failed,0,1,'-2\\+3,\"[^=+@-].*cmd.*\"$", Assert.Single(outcome.Lines[1..]));
        Assert.DoesNotContain('\e', outcome.Output + outcome.Error);
    }

    [LinuxFact]
    public async Task A_send_goes_on_when_nobody_reads_its_results()
    {
        using var workspace = Prepare(200);
        await using var sandbox = await CapiSandbox.StartAsync();

        (await workspace.ShellAsync($"metacapi send orders.csv -m m.yaml --pixel-id 7 --endpoint {sandbox.Endpoint} --batch-size 10 | true")).Is(0, "200 received");

        Assert.Equal(200, sandbox.EventCount);
    }
}
