using System.Text.Json;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary><c>--param</c>, <c>status</c>, <c>reset</c> and <c>replay --job</c>, with either store.</summary>
public sealed class JobRecordTests(PostgresServer server) : IClassFixture<PostgresServer>, IDisposable
{
    private readonly Workspace _workspace = Orders.Prepare();

    [PostgresFact]
    public async Task A_parameter_chooses_the_rows_and_has_a_position_of_its_own_in_a_shared_store()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        server.Execute($"""
            CREATE TABLE shops AS SELECT 'O-' || i AS order_id, '{Orders.AnHourAgo}'::timestamptz - i * interval '1 s' AS created_at, 'a@example.com' AS email,
                '' AS phone, 'Ann' AS first_name, '02108' AS zip, 5 AS amount, i % 2 AS shop_id FROM generate_series(1, 5) i
            """);
        _workspace.Variables["DB"] = server.Url;
        _workspace.Write("job.yaml", """
            source: {postgres: "${DB}", query: SELECT * FROM shops WHERE shop_id = @shop_id, watermark: created_at}
            mapping: m.yaml
            destination: {pixel_id: '7'}
            state: {postgres: "${DB}"}
            """);
        var run = $"run job.yaml --endpoint {sandbox.Endpoint}";

        Assert.Contains("The query uses @shop_id", (await _workspace.RunAsync("check job.yaml")).Is(2).Output);
        (await _workspace.RunAsync($"{run} --param shopid=1")).Is(2, "has the parameter 'shopid'. Did you mean 'shop_id'?");
        Assert.Contains(
            "PostgreSQL can be written", (await _workspace.RunAsync($"doctor job.yaml --param shop_id=1 --endpoint {sandbox.Endpoint}")).Is(0).Output);
        (await _workspace.RunAsync($"{run} --param shop_id=1")).Is(0, "3 received");
        (await _workspace.RunAsync($"{run} --param shop_id=0")).Is(0, "2 received", "starts one of its own");
        var status = (await _workspace.RunAsync("status job.yaml --output json")).Is(0);
        (await _workspace.RunAsync("reset job.yaml")).Is(0, "Forgot 2 positions");
        (await _workspace.RunAsync($"{run} --param shop_id=1")).Is(0, "3 rows read, 0 received");

        var json = JsonElement.Parse(status.Output);
        Assert.Equal(
            [("succeeded", "2"), ("succeeded", "3")], json.GetProperty("runs").EnumerateArray().Select(each => (each.At("outcome"), each.At("events_received"))));
        Assert.All(json.GetProperty("positions").EnumerateArray(), position => Assert.InRange(position.GetProperty("lag_seconds").GetInt64(), 3600, 7200));
        Assert.Equal((2, 5, 0), (json.GetProperty("positions").GetArrayLength(), sandbox.EventCount, sandbox.DuplicateCount));
        Assert.DoesNotContain("pg-secret", status.Output);
    }

    [Fact]
    public async Task Status_shows_what_stopped_a_run_and_makes_no_file()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "another" });
        _workspace.Write("job.yaml", "source: {path: orders.csv, watermark: created_at}\nmapping: m.yaml\ndestination: {pixel_id: '7'}\nstate: s.db");

        Assert.Contains("No run is recorded.", (await _workspace.RunAsync("status job.yaml")).Is(0).Lines);
        Assert.False(File.Exists(_workspace.PathOf("s.db")));
        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint}")).Is(3);
        var status = (await _workspace.RunAsync("status job.yaml")).Is(0);

        Assert.Matches(@"failed +3 +0 +3 +0 +pixel 7, rehearsal on loopback\n\nThe latest run ended with: .*token", status.Output);
        Assert.Contains("No position is saved.", status.Lines);
        Assert.DoesNotContain(Workspace.Token, status.Output);
    }

    [Fact]
    public async Task Reset_leaves_the_position_of_a_run_under_way()
    {
        _workspace.Write("job.yaml", "source: {path: orders.csv, watermark: created_at}\nmapping: m.yaml\ndestination: {pixel_id: '7'}\nstate: s.db");
        (await _workspace.RunAsync("run job.yaml --sandbox")).Is(0);

        using (RunLock.Take(_workspace.PathOf("s.db")))
        {
            (await _workspace.RunAsync("reset job.yaml")).Is(3, "Another run is using");
        }

        Assert.Contains(Orders.AnHourAgo, (await _workspace.RunAsync("status job.yaml")).Is(0).Output);
    }

    [Fact]
    public async Task A_replay_with_the_job_uses_each_pixels_token_and_the_jobs_ledger()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Pixels = { ["7"] = "seven-token", ["8"] = "eight-token" } });
        (_workspace.Variables["META_ACCESS_TOKEN"], _workspace.Variables["SEVEN"], _workspace.Variables["EIGHT"]) = (null, "seven-token", "eight-token");
        _workspace.Write("job.yaml", """
            source: orders.csv
            mapping: m.yaml
            destination: [{pixel_id: '7', access_token: "${SEVEN}"}, {pixel_id: '8', access_token: "${EIGHT}"}]
            state: s.db
            rejects: r.jsonl
            """);
        sandbox.StandingFault = SandboxFault.Transient();
        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint} --max-retries 0")).Is(1, "--job job.yaml");
        sandbox.StandingFault = null;

        (await _workspace.RunAsync($"replay --job job.yaml --endpoint {sandbox.Endpoint}")).Is(0, "6 received");
        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint}")).Is(0, " 0 received");

        Assert.Equal((6, 0), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [Theory]
    [InlineData("source: orders.csv\nstate: '${DB}'", "", "postgres://app:PwSekret99@127.0.0.1/shop")]
    [InlineData("source: orders.csv\nstate: '${DB}'", "", "Host=127.0.0.1;Username=app;Password=PwSekret99")]
    [InlineData("source: orders.csv\nstate: 'host=127.0.0.1 password=PwSekret99'", "", "")]
    [InlineData("source: orders.csv\nrejects: '${DB}'", "", "Host=127.0.0.1;Database=PwSekret99")]
    [InlineData("source: {path: '${DB}'}", "", "postgresql://app:PwSekret99@127.0.0.1/shop")]
    [InlineData("source: orders.csv", "--state postgres://app:PwSekret99@127.0.0.1/shop", "")]
    [InlineData("source: orders.csv", "--state Host=127.0.0.1;Password=PwSekret99", "")]
    public async Task A_connection_in_place_of_a_path_is_refused_and_not_shown(string job, string flags, string connection)
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["DB"] = connection;
        _workspace.Write("job.yaml", $"{job}\nmapping: m.yaml\ndestination: {{pixel_id: '7'}}");

        foreach (var command in new[] { "run job.yaml --sandbox", $"doctor job.yaml --endpoint {sandbox.Endpoint}", "status job.yaml" })
        {
            var result = await _workspace.RunAsync($"{command} {flags}".Trim());

            Assert.DoesNotContain("PwSekret99", result.Output + result.Error);
            Assert.True(command.StartsWith("status", StringComparison.Ordinal) || (result.Output + result.Error).Contains("a database connection"));
        }

        Assert.Empty(Directory.GetFiles(_workspace.PathOf(""), "*PwSekret99*"));
    }

    [Fact]
    public async Task A_url_from_a_variable_is_hidden_when_it_is_taken_for_a_path()
    {
        _workspace.Variables["EXPORT"] = "https://files.example/a.csv/signature-Sekret99";
        _workspace.Write("job.yaml", "source: {path: '${EXPORT}'}\nmapping: m.yaml\ndestination: {pixel_id: '7'}");

        Assert.DoesNotContain("Sekret99", (await _workspace.RunAsync("run job.yaml --sandbox")).Is(2, "${EXPORT}").Error);
    }

    [PostgresTheory]
    [InlineData("path: orders.csv, watermark: creatd_at", "creatd_at")]
    [InlineData("postgres: '${DB}', query: SELECT 1 AS id, watermark: idd", "idd")]
    [InlineData("postgres: '${DB}', query: SELECT 1 AS id, watermark: id, lookback: 5m", "'lookback' must be")]
    public async Task Doctor_checks_the_watermark(string source, string expected)
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["DB"] = server.Url;
        _workspace.Write("job.yaml", $"source: {{{source}}}\ndestination: {{pixel_id: '7'}}\nstate: s.db");

        Assert.Contains(expected, (await _workspace.RunAsync($"doctor job.yaml --endpoint {sandbox.Endpoint}")).Is(2).Output);
    }

    [Fact]
    public async Task Reset_is_refused_during_a_first_run()
    {
        _workspace.Write("job.yaml", "source: orders.csv\nmapping: m.yaml\ndestination: {pixel_id: '7'}\nstate: s.db");
        (await _workspace.RunAsync("run job.yaml --sandbox")).Is(0);

        using var running = RunLock.Take(_workspace.PathOf("s.db"));

        (await _workspace.RunAsync("reset job.yaml")).Is(3, "Another run is using");
    }

    public void Dispose() => _workspace.Dispose();
}
