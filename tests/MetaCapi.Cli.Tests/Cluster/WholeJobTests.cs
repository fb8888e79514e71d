using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

[Collection(nameof(Clusters))]
public sealed class WholeJobTests
{
    [RedisFact]
    public async Task A_fatal_reply_or_Ctrl_C_stops_every_partition_and_the_next_run_resumes()
    {
        using var cluster = await TestCluster.StartAsync(files: 8, rowsEach: 500, latencyMs: 100);
        await cluster.AddWorkersAsync(2, "--concurrency 2");
        cluster.Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), 20), SandboxFault.Fatal()]);

        (await cluster.Submit().WaitAsync()).Is(3, "expired", "Stopped early");
        var afterFatal = cluster.Sandbox.EventCount;
        var interrupted = cluster.Submit();
        await cluster.Sandbox.WaitForEventsAsync(afterFatal + 200);
        await interrupted.InterruptAsync();
        (await interrupted.WaitAsync()).Is(1, "The job resumes", "Stopped early");
        var afterInterrupt = cluster.Sandbox.EventCount;

        var last = (await cluster.Submit("--summary s.json").WaitAsync()).Is(1, "The job resumes", "4,000 rows read, 3,959 received, 41 failed");
        Assert.DoesNotContain("Stopped early", last.Error);
        Assert.Equal(["not_a_number custom_data.value 41 [97,194,291,388,485]"], Summary.Of(cluster.Workspace).Failures);
        Assert.InRange(afterFatal, 400, 2000);
        Assert.InRange(afterInterrupt, afterFatal, 3900);
        Assert.Equal(3959, cluster.Sandbox.EventCount);
        Assert.InRange(cluster.Sandbox.DuplicateCount, 0, 2 * 20);
    }

    [RedisFact]
    public async Task A_cluster_reports_the_codes_and_findings_of_one_machine()
    {
        using var cluster = await TestCluster.StartAsync(files: 2, rowsEach: 60);
        cluster.WritePart(2, [.. Enumerable.Range(121, 80), 121]);
        await cluster.AddWorkersAsync(1);

        (await cluster.Submit("--summary s.json --rejects r.jsonl").WaitAsync()).Is(1, "repeated_event_id at event_id: 1 row (201)");
        (await cluster.Workspace.RunAsync("run job.yaml --sandbox --summary local.json")).Is(1);

        var (spread, local) = (Summary.Of(cluster.Workspace), Summary.Of(cluster.Workspace, "local.json"));
        Assert.Equal(local.Findings, spread.Findings);
        Assert.Equal(local.Failures, spread.Failures);
        var rejects = RejectFile.Read(cluster.Workspace.PathOf("r.jsonl"));
        Assert.Equal(["97 not_a_number", "194 not_a_number"], rejects.Select(reject => $"{reject.Row} {reject.Code}"));
    }

    [RedisFact]
    public async Task Throttling_of_one_worker_pauses_the_others()
    {
        using var cluster = await TestCluster.StartAsync(files: 2, rowsEach: 4000, latencyMs: 100);
        var workers = await cluster.AddWorkersAsync(2, "--concurrency 1 --partitions 1");
        var submitter = cluster.Submit("--max-outage 1h");
        await Eventually.IsTrueAsync(() => workers.All(worker => worker.Error.Contains("starting")) && cluster.Sandbox.PeakConcurrentRequests == 2);

        cluster.Sandbox.Enqueue(SandboxFault.Throttle(retryAfter: TimeSpan.FromMinutes(30)));

        // The other worker has 20 seconds of work, and would never fall silent without news of the pause.
        for (long before = -1; before != cluster.Sandbox.RequestCount; await Task.Delay(3000))
        {
            before = cluster.Sandbox.RequestCount;
        }

        Assert.All(workers, worker => Assert.DoesNotContain("rows read", worker.Error));
        await submitter.UntilAsync(tool => tool.Error.Contains(" min, until ", StringComparison.Ordinal));
        await submitter.InterruptAsync();
        (await submitter.WaitAsync()).Is(1, "Stopped early");
    }

    [RedisFact]
    public async Task An_outage_or_the_setup_stops_every_partition_and_the_next_run_delivers_each_row()
    {
        using var cluster = await TestCluster.StartAsync(files: 3, rowsEach: 30);
        await cluster.AddWorkersAsync(1);

        cluster.Sandbox.StandingFault = SandboxFault.Html(503);
        (await cluster.Submit("--max-outage 1s").WaitAsync()).Is(3, "nothing got through for 1 s");
        cluster.Sandbox.StandingFault = SandboxFault.NoWhatsAppAccount();
        (await cluster.Submit().WaitAsync()).Is(3, "the fault is the setup's");
        cluster.Sandbox.StandingFault = null;
        (await cluster.Submit().WaitAsync()).Is(0, "90 received");

        Assert.Equal((90, 0), (cluster.Sandbox.EventCount, cluster.Sandbox.DuplicateCount));
    }

    [RedisFact]
    public async Task Gates_pass_in_every_partition_before_any_sends_and_tables_are_joined_whole()
    {
        using var cluster = await TestCluster.StartAsync(files: 3, rowsEach: 30);
        await cluster.AddWorkersAsync(1, "--partitions 1");
        cluster.WritePart(3, []);
        cluster.Workspace.Write("names.csv", "first_name,tier\nMary,gold\nragged\n");
        cluster.Workspace.Write("job.yaml", TestCluster.Job + """
            tables: {names: names.csv}
            transforms: {sql: SELECT * FROM input JOIN names USING (first_name) WHERE order_id <> $id, tokens: {id: none}}
            quality: {column: order_id, rule: pattern, pattern: "^O-([0-8]?[0-9])$"}
            """);

        var refused = (await cluster.Submit().WaitAsync()).Is(2, "error CAPI205", "partition 02.csv", "Nothing was sent.");
        Assert.DoesNotMatch("(?m)^error: ", refused.Error);
        Assert.Equal(0, cluster.Sandbox.RequestCount);

        (await cluster.Submit("--token id=O-90").WaitAsync()).Is(1, "90 rows read, 89 received, 1 failed");
    }

    [RedisFact(needsPostgres: true)]
    public async Task A_query_is_split_into_ranges_of_its_key_which_a_resumed_run_keeps()
    {
        using var postgres = new PostgresServer();
        using var cluster = await TestCluster.StartAsync(files: 0, rowsEach: 0);
        postgres.Execute("""
            CREATE TABLE orders AS SELECT NULLIF(n, 500) AS id, 'O-' || n AS order_id, now() AS created_at, n || '@example.com' AS email,
                '' AS phone, '' AS first_name, '' AS zip, 5 AS amount FROM generate_series(1, 500) n
            """);
        cluster.Workspace.Variables["ORDERS_DB"] = postgres.ConnectionString;
        await cluster.AddWorkersAsync(1, "--partitions 1 --concurrency 1");
        var job = TestCluster.Job.Replace("parts/*.csv", "{postgres: '${ORDERS_DB}', query: SELECT * FROM orders, partitions: 5, partition_by: id}");

        cluster.Workspace.Write("job.yaml", job);
        cluster.Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), 12)]);
        cluster.Sandbox.StandingFault = SandboxFault.Fatal();
        (await cluster.Submit().WaitAsync()).Is(3, "5 partitions");
        cluster.Sandbox.StandingFault = null;
        AddOrders(501, 510);

        // The resumed run ends with no submitter.
        var release = new TaskCompletionSource();
        cluster.Sandbox.Enqueue(SandboxFault.Hold(release.Task));
        var detached = cluster.Submit();
        await detached.UntilAsync(tool => tool.Error.Contains("The job "));
        detached.Kill();
        release.SetResult();
        await Eventually.IsTrueAsync(() => cluster.Redis.ReadState().Values.Any(data => data.Contains(@"Phase\"":\""Ended")));
        Assert.Equal((510, 0), (cluster.Sandbox.EventCount, cluster.Sandbox.DuplicateCount));

        // One row lands before the first range's checkpoint, so that range's 100 rows go again, and no others.
        AddOrders(511, 520);
        AddOrders(0, 0);
        (await cluster.Submit().WaitAsync()).Is(0, "ended unattended", "521 rows read, 521 received");
        cluster.Workspace.Write("job.yaml", job.Replace("by: id", "by: email"));
        (await cluster.Submit().WaitAsync()).Is(2, "cannot be email addresses");

        Assert.Equal((521, 100), (cluster.Sandbox.EventCount, cluster.Sandbox.DuplicateCount));

        void AddOrders(int first, int last) => postgres.Execute(
            $"INSERT INTO orders SELECT n, 'O-' || n, now(), n || '@example.com', '', '', '', 5 FROM generate_series({first}, {last}) n");
    }

    [RedisFact]
    public async Task A_missing_or_wrong_password_is_told_from_a_Redis_that_is_not_there()
    {
        using var cluster = await TestCluster.StartAsync(files: 1, rowsEach: 1);
        cluster.Redis.RequirePassword("right");

        (await cluster.Submit().WaitAsync()).Is(2, "Redis refused the login");
        cluster.Workspace.Variables["METACAPI_REDIS_PASSWORD"] = "wrong";
        (await cluster.Submit().WaitAsync()).Is(2, "Redis refused the login");
        var nobody = $"127.0.0.1:{Loopback.FreePort()},connectRetry=0,connectTimeout=500";
        (await cluster.Workspace.RunAsync($"run job.yaml --cluster {nobody}")).Is(2, "No Redis answers");
    }

    [Theory]
    [InlineData("quality: {column: order_id, rule: unique, severity: warning}", "", "the rule on line 4 needs all rows")]
    [InlineData("transforms: {sql: SELECT max(amount) AS amount FROM input}", "", "aggregates")]
    [InlineData("transforms: {sql: SELECT * FROM input LIMIT 5}", "", "needs all rows")]
    [InlineData("", "--state s.db", "for a run on one machine")]
    [InlineData("source: {path: orders.csv, watermark: created_at}", "", "its watermark")]
    [InlineData("source: {postgres: Host=127.0.0.1, query: SELECT 1}", "", "partition_by")]
    [InlineData("", "", "--cluster must be the HOST:PORT")]
    public async Task What_partitions_would_change_is_refused_with_the_reason(string more, string options, string reason)
    {
        using var workspace = Orders.Prepare();
        workspace.Write("job.yaml", (more.StartsWith("source", StringComparison.Ordinal) ? "#" : "") + TestCluster.Job.Replace("parts/*", "orders") + more);

        (await workspace.RunAsync($"run job.yaml --sandbox --cluster redis://{Workspace.Token}@127.0.0.1 {options}")).Is(2, reason);
    }
}
