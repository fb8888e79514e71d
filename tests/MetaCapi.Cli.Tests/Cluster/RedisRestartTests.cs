using MetaCapi.Etl;
using MetaCapi.Orleans;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

[Collection(nameof(Clusters))]
public sealed class RedisRestartTests
{
    [RedisFact]
    public async Task A_run_outlives_a_restart_of_Redis_and_workers_and_clients_outlive_the_loss_of_its_data()
    {
        using var cluster = await TestCluster.StartAsync(files: 6, rowsEach: 200, latencyMs: 50);
        var workers = await cluster.AddWorkersAsync(3, "--concurrency 2 --partitions 1");
        using var tool = new Tool(Stream.Null, new Messages());
        await using var client = await ClusterClient.ConnectAsync(RedisCluster.At(cluster.Redis.Address), tool);
        var job = Job.Load(cluster.Workspace.PathOf("job.yaml"));
        var options = new JobOptions { Client = new CapiOptions { Endpoint = cluster.Sandbox.Endpoint, BatchSize = 20 } };

        var (run, release) = await StartRunAsync();
        (workers.FirstOrDefault(worker => worker.Error.Contains("starting")) ?? workers[0]).Kill();
        cluster.Redis.Restart(keepData: true);
        release.SetResult();
        var kept = (await run).Total;
        Assert.Equal((1188, 12, false), (kept.EventsReceived, kept.EventsFailed, kept.StoppedEarly));
        Assert.Equal((1188, 0), (cluster.Sandbox.EventCount, Rejoined()));
        Assert.InRange(cluster.Sandbox.DuplicateCount, 0, 2 * 3 * 2 * 20);

        cluster.WritePart(6, Enumerable.Range(1201, 50));
        (run, release) = await StartRunAsync();
        cluster.Redis.Restart(keepData: false);
        release.SetResult();
        Assert.Equal(StopCause.Storage, (await Assert.ThrowsAsync<CapiException>(() => run)).Cause);

        // It is submitted at once, perhaps to a silo that is about to be replaced.
        (run, release) = await StartRunAsync();
        await Eventually.IsTrueAsync(() => Rejoined() == 2);
        release.SetResult();
        var fresh = (await run).Total;
        Assert.Equal((1238, 12, false), (fresh.EventsReceived, fresh.EventsFailed, fresh.StoppedEarly));
        Assert.Equal(1238, cluster.Sandbox.EventCount);

        int Rejoined() => workers.Count(worker => worker.Error.Split("is ready on").Length > 2);

        // A held request keeps the run from ending before its release.
        async Task<(Task<JobSummary> Run, TaskCompletionSource Release)> StartRunAsync()
        {
            var (hold, before) = (new TaskCompletionSource(), cluster.Sandbox.RequestCount);
            cluster.Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), 8), SandboxFault.Hold(hold.Task)]);
            var started = client.Grains.RunJobAsync(job, options).WaitAsync(Eventually.Patience);
            await Eventually.IsTrueAsync(() => cluster.Sandbox.RequestCount > before + 8 || started.IsCompleted);
            return (started, hold);
        }
    }
}
