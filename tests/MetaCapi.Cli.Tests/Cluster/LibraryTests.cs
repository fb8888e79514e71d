using MetaCapi.Etl;
using MetaCapi.Orleans;
using MetaCapi.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace MetaCapi.Cli.Tests;

[Collection(nameof(Clusters))]
public sealed class LibraryTests
{
    [Fact]
    public async Task A_users_own_silo_runs_jobs_within_its_limits()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "test-token", Latency = TimeSpan.FromMilliseconds(20) });
        using var workspace = Orders.Prepare(300, [.. Enumerable.Range(1, 200)]);
        workspace.Write("orders2.csv", Orders.Csv(300).Replace("O-", "P-"));
        var path = workspace.PathOf(workspace.Write("job.yaml", TestCluster.Job.Replace("parts/*", "orders*")));
        var options = new CapiOptions { Endpoint = sandbox.Endpoint, AccessToken = "test-token", BatchSize = 10, MaxConcurrency = 3 };
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo =>
        {
            silo.UseLocalhostClustering(Loopback.FreePort(), Loopback.FreePort()).AddMemoryGrainStorageAsDefault().UseInMemoryReminderService();
            silo.AddMetaCapiJobs(new JobWorkerOptions { Client = options });
        });
        using var host = builder.Build();
        await host.StartAsync();
        var client = host.Services.GetRequiredService<IClusterClient>();
        using var rejects = new RejectFile(workspace.PathOf("r.jsonl"));

        JobSummary summary = await client.RunJobAsync(Job.Load(path), new JobOptions { Send = new SendOptions { Rejects = rejects } });

        // So many failures fill several pages of a partition's log.
        Assert.Equal(Enumerable.Range(1, 200), RejectFile.Read(workspace.PathOf("r.jsonl")).Select(reject => (int)reject.Row));
        Assert.Equal((400, 400), (summary.Total.EventsReceived, sandbox.EventCount));
        Assert.InRange(sandbox.PeakConcurrentRequests, 2, 3);
        await host.StopAsync();
    }

    [Fact]
    public void A_submitter_cannot_choose_a_remote_endpoint_for_the_workers_token()
    {
        using var workspace = Orders.Prepare();
        var job = Job.Load(workspace.PathOf(workspace.Write("job.yaml", TestCluster.Job))).Definition;
        var (remote, request) = (new Uri("https://proxy.example"), JobRequest.Of(job, new JobOptions()));

        Assert.Throws<JobException>(() => (request with { Endpoint = remote }).ApplyTo(new CapiOptions(), job));
        Assert.Equal(remote, (request with { Endpoint = remote }).ApplyTo(new CapiOptions { Endpoint = remote }, job).Endpoint);
    }
}
