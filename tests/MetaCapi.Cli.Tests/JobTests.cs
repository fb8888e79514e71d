using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

public sealed class JobTests : IDisposable
{
    private const string Job = "source: orders.csv\nmapping: m.yaml\ndestination: {pixel_id: '77'}\n";

    private readonly Workspace _workspace = Orders.Prepare(5, withBadAmount: 4);

    [Fact]
    public async Task A_job_has_the_results_of_send_and_a_line_for_each_stage()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["META_PIXEL_ID"] = "99";
        _workspace.Write("job.yaml", Job + "rejects: r.jsonl\ntransforms: {name: drop one, sql: SELECT * FROM input WHERE order_id <> $id, tokens: {id: none}}");

        var outcome = (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint} --token id=O-1 --output csv")).Is(1, "4 rows read, 3 received, 1 failed", "r.jsonl");

        Assert.StartsWith("partial,3,1,", outcome.Lines[1]);
        Assert.Matches(@"source +5 +5 .* s\n  drop one +5 +4 .*\n  mapping +4 +3 .*\n  delivery +3 +3 ", outcome.Error);
        Assert.Equal(["77 O-2", "77 O-3", "77 O-5"], sandbox.Events.Select(stored => $"{stored.PixelId} {stored.EventId}"));
        Assert.Contains("\"row\":3,", _workspace.Read("r.jsonl"));
    }

    [Fact]
    public async Task A_dry_run_prints_what_preview_does_and_writes_nothing()
    {
        _workspace.Variables["META_ACCESS_TOKEN"] = null;
        _workspace.Write("job.yaml", Job + "state: s.db\nrejects: r.jsonl");

        var dry = (await _workspace.RunAsync("run job.yaml --dry-run")).Is(1, "4 mapped", "Nothing was sent.");

        Assert.Equal((await _workspace.RunAsync("preview orders.csv -m m.yaml")).Output, dry.Output);
        Assert.False(File.Exists(_workspace.PathOf("s.db")) || File.Exists(_workspace.PathOf("r.jsonl")));
    }

    [Theory]
    [InlineData("quality: {column: amount, rule: range, max: 1}", "", "error CAPI205")]
    [InlineData("transforms: {function_path: absent.cs}", "", "job.yaml(4,29): error CAPI018")]
    [InlineData("registry: ${HIDDEN}", "", "${HIDDEN}")]
    [InlineData("", "--token " + Workspace.Token, "--token takes KEY=VALUE")]
    [InlineData("", "--token colour=red", "'colour'")]
    [InlineData("", "--every often", "--every must be")]
    [InlineData("", "--every 1s", "has no 'state'")]
    [InlineData("", "--since 5", "needs a 'watermark'")]
    public async Task A_mistake_ends_the_job_before_anything_is_sent(string more, string options, string message)
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["HIDDEN"] = Workspace.Token;
        _workspace.Write("job.yaml", Job + more);

        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint} {options}")).Is(2, message);

        Assert.Equal(0, sandbox.RequestCount);
    }

    [Fact]
    public async Task A_refused_token_gives_exit_code_3()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "another" });
        _workspace.Write("job.yaml", Job);

        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint}")).Is(3);
    }

    [LinuxFact]
    public async Task A_feed_sends_new_rows_until_it_is_interrupted_and_since_reads_again()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Write("job.yaml", Job.Replace("orders.csv", "{path: orders.csv, watermark: amount}") + "state: s.db");
        _workspace.Write("orders.csv", $"{Orders.Header}\n{Orders.Row(1, "10")}\n");
        using var feed = _workspace.Start($"run job.yaml --endpoint {sandbox.Endpoint} --every 200ms --output csv");

        await sandbox.WaitForEventsAsync(1);
        File.Move(_workspace.PathOf(_workspace.Write("next.csv", $"{Orders.Header}\n{Orders.Row(1, "10")}\n{Orders.Row(2, "20")}\n")), _workspace.PathOf("orders.csv"), overwrite: true);
        await feed.UntilAsync(tool => tool.Error.Contains("The watermark is 20."));
        await feed.InterruptAsync();

        Assert.Equal(["status", "success", "success"], (await feed.WaitAsync()).Lines.Select(line => line.Split(',')[0]));
        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint} --since 10")).Is(0, "2 rows read", "2 of the skipped rows had been delivered before");
        Assert.Equal((2, 0), (sandbox.EventCount, sandbox.DuplicateCount));
    }

    [PostgresFact]
    public async Task Each_run_reads_the_newer_rows_of_a_real_database()
    {
        const string Insert = "INSERT INTO orders SELECT n, now(), n || '@example.com', '', '', '02108', 5, n FROM generate_series";
        using var postgres = new PostgresServer();
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["ORDERS_DB"] = postgres.Url;
        _workspace.Write("job.yaml", Job.Replace("orders.csv", "{postgres: '${ORDERS_DB}', query: SELECT * FROM orders, watermark: serial}") + "state: s.db");

        postgres.Execute($"CREATE TABLE orders (order_id bigint, created_at timestamptz, email text, phone text, first_name text, zip text, amount numeric, serial int); {Insert}(1, 3) n");
        var first = (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint}")).Is(0, "3 rows read, 3 received", "The watermark is 3.");
        postgres.Execute($"{Insert}(4, 5) n");
        (await _workspace.RunAsync($"run job.yaml --endpoint {sandbox.Endpoint}")).Is(0, "2 rows read, 2 received");

        Assert.Equal(["1", "2", "3", "4", "5"], sandbox.Events.Select(stored => stored.EventId));
        Assert.Equal(Orders.Hash("02108"), sandbox.Events[0].Json.At("user_data.zp"));
        Assert.DoesNotContain("pg-secret", first.Error);
    }

    [Fact]
    public async Task Check_understands_jobs_and_registries()
    {
        _workspace.Write("job.yaml", Job + "transforms: {sql: SELEC 1}");
        _workspace.Write("a.transforms.yaml", "transforms:\n  - {name: a, version: 1, function_path: absent.cs}");

        var outcome = (await _workspace.RunAsync("check job.yaml a.transforms.yaml m.yaml")).Is(2, "3 files: 2 errors");

        Assert.Equal(["job.yaml(4,19): error CAPI202", "a.transforms.yaml(2,12): error CAPI018"], outcome.Lines.Select(line => line[..(line.IndexOf("CAPI", StringComparison.Ordinal) + 7)]));
    }

    [Fact]
    public async Task Transforms_lists_and_filters_the_registries_of_a_folder_or_a_job()
    {
        (await _workspace.RunAsync("transforms")).Is(2, "There is no *.transforms.yaml here.");
        _workspace.Write("job.yaml", Job + "registry: a.transforms.yaml");
        _workspace.Write("a.transforms.yaml", """
            transforms:
              - {name: paid, version: 1.9, sql: SELECT 1, tags: [orders]}
              - {name: paid, version: 1.10, sql: SELECT 1, description: "Paid \e[2J", author: Data team, tags: [orders, new], config_schema: {min: {type: number, default: 5}}}
            """);

        Assert.Equal(["paid 1.10.0 (SQL) [orders, new]", "  Paid ?[2J", "  By Data team", "  - min: number = 5", "paid 1.9.0 (SQL) [orders]"], (await _workspace.RunAsync("transforms")).Is(0).Lines);
        Assert.Equal(4, (await _workspace.RunAsync("transforms job.yaml --tag NEW")).Is(0, "1 of 2").Lines.Length);
        Assert.Empty((await _workspace.RunAsync("transforms --tag old")).Is(0, "The tags are 'new', 'orders'.").Lines);
    }

    public void Dispose() => _workspace.Dispose();
}
