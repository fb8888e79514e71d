using MetaCapi.Etl;
using MetaCapi.Orleans;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>A cluster whose job keeps its state in PostgreSQL.</summary>
[Collection(nameof(Clusters))]
public sealed class SharedStoreTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private const int Batch = 20;

    [RedisFact(needsPostgres: true)]
    public async Task A_feed_loses_no_row_to_a_killed_worker_and_two_restarts_of_Redis_and_a_rerun_sends_nothing()
    {
        using var cluster = await TestCluster.StartAsync(files: 0, rowsEach: 0, latencyMs: 50);
        cluster.Workspace.Write("job.yaml", CreateJob("feed", partitions: 6));
        Insert("feed", 1, 1200);
        var workers = await cluster.AddWorkersAsync(3, "--concurrency 2 --partitions 1");

        var release = HoldAfter(requests: 8);
        var feed = cluster.Submit("--every 1s");
        await cluster.Sandbox.WaitForRequestsAsync(9);
        Insert("feed", 1201, 1300);
        (workers.FirstOrDefault(worker => worker.Error.Contains("starting")) ?? workers[0]).Kill();
        cluster.Redis.Restart(keepData: true);
        release.SetResult();
        await UntilWatermarkAsync(1300);

        var before = cluster.Sandbox.RequestCount;
        release = HoldAfter(requests: 4);
        Insert("feed", 1301, 1900);
        await cluster.Sandbox.WaitForRequestsAsync(before + 5);
        cluster.Redis.Restart(keepData: false);
        release.SetResult();
        await UntilWatermarkAsync(1900);
        await feed.InterruptAsync();
        await feed.WaitAsync();

        before = cluster.Sandbox.RequestCount;
        (await cluster.Submit().WaitAsync()).Is(0, "0 rows read");
        (await cluster.Submit("--since 1").WaitAsync()).Is(0, "1,900 rows read, 0 received");
        Assert.Equal(before, cluster.Sandbox.RequestCount);
        Assert.Equal(Enumerable.Range(1, 1900), cluster.Sandbox.Events.Select(stored => int.Parse(stored.EventId, null)).Order());

        // Only what was in flight on three workers, two requests each, at each of the two faults.
        Assert.InRange(cluster.Sandbox.DuplicateCount, 0, 2 * 3 * 2 * Batch);
        Assert.DoesNotMatch(@"\nDone.*\n(.*delivered before.\n)?(hint: .*\n)*error: The cluster no longer knows", feed.Error);
        Assert.DoesNotContain("pg-secret", feed.Error + string.Concat(cluster.Redis.ReadState().Values));

        TaskCompletionSource HoldAfter(int requests)
        {
            var hold = new TaskCompletionSource();
            cluster.Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), requests), SandboxFault.Hold(hold.Task)]);
            return hold;
        }

        Task UntilWatermarkAsync(int id) => feed.UntilAsync(tool => tool.Error.Contains($"The watermark is {id}."));
    }

    [PostgresFact]
    public async Task The_position_passes_neither_a_row_that_came_during_the_run_nor_one_that_is_still_owed()
    {
        await using var silo = await LocalSilo.StartAsync();
        var job = Job.Load(silo.Workspace.PathOf(silo.Workspace.Write("job.yaml", CreateJob("racing", partitions: 2))));
        var options = new JobOptions { Client = new CapiOptions { Endpoint = silo.Sandbox.Endpoint, MaxRetries = 0 } };
        Insert("racing", 1, 20);

        // The first range has read its rows when it gets one more, and the second range gets a later one before it reads.
        var release = new TaskCompletionSource();
        silo.Sandbox.Enqueue(SandboxFault.Hold(release.Task));
        var run = silo.RunAsync(job, options);
        await silo.Sandbox.WaitForRequestsAsync(1);
        Insert("racing", 21, 22);
        server.Execute("UPDATE racing SET part = 0 WHERE serial = 21");
        release.SetResult();
        var first = await run;

        silo.Sandbox.Enqueue(SandboxFault.Html(503));
        var during = await silo.RunAsync(job, options);
        var after = await silo.RunAsync(job, options);

        Assert.Equal(("20", "20", "22"), (first.Watermark, during.Watermark, after.Watermark));
        Assert.Contains(during.Notes, note => note.Contains("held back"));
        Assert.Equal((22, 0), (silo.Sandbox.EventCount, silo.Sandbox.DuplicateCount));

        // The silo sends to a sandbox, and a submitter that names no endpoint would move Meta's position for it.
        Assert.Contains("another endpoint or pixel", (await Assert.ThrowsAsync<JobException>(() => silo.RunAsync(job))).Message);
        await using var feed = silo.Client.RunJobEveryAsync(job, TimeSpan.FromMilliseconds(1), options).GetAsyncEnumerator();
        Assert.True(await feed.MoveNextAsync());
        Insert("racing", 23, 23);
        Assert.True(await feed.MoveNextAsync());
        Assert.Equal((1, "23"), (feed.Current.Total.EventsReceived, feed.Current.Watermark));
    }

    private string CreateJob(string table, int partitions)
    {
        server.Execute($"CREATE TABLE {table} (serial int PRIMARY KEY, part int); CREATE SCHEMA {table}_state");
        return $$"""
            source:
              postgres: "{{server.Url}}"
              query: >
                SELECT *, serial AS order_id, timestamptz '{{Orders.AnHourAgo}}' AS created_at, 'a@example.com' AS email, '' AS phone,
                  'Ann' AS first_name, '02108' AS zip, 5 AS amount FROM {{table}}
              watermark: serial
              partition_by: part
              partitions: {{partitions}}
            mapping: m.yaml
            destination: {pixel_id: '77'}
            state: {postgres: "{{server.ConnectionString}};Search Path={{table}}_state"}
            rejects: r.jsonl
            """;
    }

    private void Insert(string table, int first, int last) => server.Execute($"INSERT INTO {table} SELECT i, i FROM generate_series({first}, {last}) i");
}
