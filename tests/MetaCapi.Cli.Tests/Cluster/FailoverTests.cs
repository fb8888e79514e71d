using System.Text.RegularExpressions;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>Each of these runs several processes, so they run alone.</summary>
[CollectionDefinition(nameof(Clusters), DisableParallelization = true)]
public sealed class Clusters;

[Collection(nameof(Clusters))]
public sealed class FailoverTests
{
    private const int Batch = 20;

    [RedisFact]
    public async Task A_killed_worker_loses_nothing_and_the_outcome_is_a_local_runs()
    {
        using var cluster = await TestCluster.StartAsync(files: 12, rowsEach: 400, latencyMs: 150);
        var local = (await cluster.Workspace.RunAsync("run job.yaml --sandbox --batch-size 20 --output csv --rejects local.jsonl")).Is(1);
        var workers = await cluster.AddWorkersAsync(3, "--concurrency 2");

        var submitter = cluster.Submit("--rejects cluster.jsonl");
        await Eventually.IsTrueAsync(() => cluster.Sandbox.EventCount > 1200 && workers.All(worker => worker.Error.Contains("starting")));
        var stored = string.Concat(cluster.Redis.ReadState().Values);
        workers[0].Kill();
        var outcome = (await submitter.WaitAsync()).Is(1, "12 partitions");

        Assert.Equal(4800 - 49, cluster.Sandbox.EventCount);
        Assert.InRange(cluster.Sandbox.DuplicateCount, 0, 2 * 2 * Batch);
        Assert.Matches(@"starting at row \d\d", workers[1].Error + workers[2].Error);
        Assert.Equal(Figures(local), Figures(outcome));
        Assert.Equal(cluster.Workspace.Read("local.jsonl"), cluster.Workspace.Read("cluster.jsonl"));
        Assert.Equal((4751, 49), (outcome.Lines[1..].Sum(line => Cell(line, 1)), outcome.Lines[1..].Sum(line => Cell(line, 2))));
        Assert.Contains("Checkpoint", stored);
        Assert.DoesNotMatch($"{Workspace.Token}|buyer|Mary|02108|lots", stored);
        Assert.DoesNotContain(Workspace.Token, string.Concat(workers.Select(worker => worker.Error)));
    }

    [RedisFact]
    public async Task The_job_outlives_its_submitter_and_submitting_again_attaches()
    {
        using var cluster = await TestCluster.StartAsync(files: 4, rowsEach: 200);
        var (worker, release) = ((await cluster.AddWorkersAsync(1, "--partitions 1"))[0], new TaskCompletionSource());
        cluster.Sandbox.Enqueue([.. Enumerable.Repeat(SandboxFault.None(), 15), SandboxFault.Hold(release.Task)]);

        var first = cluster.Submit("--rejects r.jsonl");
        await first.UntilAsync(tool => tool.Output.Split('\n').Length > 11);
        first.Kill();
        var second = cluster.Submit("--rejects r.jsonl");
        await second.UntilAsync(tool => tool.Error.Contains("already running"));
        second.Kill();
        release.SetResult();
        await worker.UntilAsync(tool => tool.Error.Contains("03.csv: 200 rows read"));
        await Eventually.IsTrueAsync(() => cluster.Redis.ReadState().Values.Any(data => data.Contains(@"Phase\"":\""Ended")));
        var third = (await cluster.Submit("--rejects r.jsonl").WaitAsync()).Is(1, "ended unattended", "800 rows read, 792 received, 8 failed");

        Assert.Equal((792, 0), (cluster.Sandbox.EventCount, cluster.Sandbox.DuplicateCount));
        Assert.Equal(792, third.Lines[1..].Sum(line => Cell(line, 1)));
        Assert.Equal(Enumerable.Range(1, 8).Select(n => n * 97L), RejectFile.Read(cluster.Workspace.PathOf("r.jsonl")).Select(reject => reject.Row).Distinct());
        Assert.Empty(cluster.Redis.ReadState());
    }

    [RedisFact]
    public async Task With_no_submitter_a_new_worker_takes_over_and_notices_a_changed_file()
    {
        using var cluster = await TestCluster.StartAsync(files: 1, rowsEach: 90);
        var worker = (await cluster.AddWorkersAsync(1, "--concurrency 1"))[0];
        cluster.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.None(), SandboxFault.Hold(new TaskCompletionSource().Task));

        var submitter = cluster.Submit();
        await submitter.UntilAsync(tool => tool.Output.Split('\n').Length > 3);
        await cluster.Sandbox.WaitForRequestsAsync(3);
        submitter.Kill();
        worker.Kill();

        // Of the same length, with rows that were not sent where the sent ones stood.
        cluster.WritePart(0, Enumerable.Range(1, 90).Reverse());
        await cluster.AddWorkersAsync(1);
        await cluster.Sandbox.WaitForEventsAsync(90);

        (await cluster.Submit().WaitAsync()).Is(0, "changed after their checkpoint", "90 rows read, 90 received");
    }

    [RedisFact]
    public async Task A_worker_that_is_interrupted_hands_over_without_a_repeat()
    {
        using var cluster = await TestCluster.StartAsync(files: 4, rowsEach: 1000, latencyMs: 100);
        var workers = await cluster.AddWorkersAsync(2);

        var submitter = cluster.Submit();
        await Eventually.IsTrueAsync(() => cluster.Sandbox.EventCount > 400 && workers[0].Error.Contains("starting"));
        await workers[0].InterruptAsync();

        (await workers[0].WaitAsync()).Is(0);
        Assert.DoesNotContain("Stopped early", (await submitter.WaitAsync()).Is(1, "4,000 rows read, 3,959 received, 41 failed").Error);
        Assert.Equal((3959, 0), (cluster.Sandbox.EventCount, cluster.Sandbox.DuplicateCount));
    }

    private static int Cell(string line, int column) => int.Parse(line.Split(',')[column], System.Globalization.CultureInfo.InvariantCulture);

    // The failed rows, the stages, the match keys and the totals, without their times.
    private static string[] Figures(Outcome outcome) =>
    [
        .. outcome.Error.Split('\n').Where(line => line.StartsWith("row ", StringComparison.Ordinal) || line.StartsWith("  ", StringComparison.Ordinal) || line.StartsWith("Done", StringComparison.Ordinal))
            .Select(line => Regex.Replace(line, @" +\(?([\d.]+ s|\d+:\d\d)\)?$", "")),
    ];
}
