using MetaCapi.Jobs.Running;
using MetaCapi.Orleans;

namespace MetaCapi.Cli.Tests;

[Collection(nameof(Clusters))]
public sealed class ResumeTests
{
    [Fact]
    public async Task A_pattern_that_gained_and_lost_files_sends_only_what_is_new()
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.Workspace.Write("names.csv", "first_name,tier\nMary,gold\nragged\n");
        silo.Workspace.Write("job.yaml", TestCluster.Job + """
            tables: {names: names.csv}
            transforms: {sql: SELECT * FROM input JOIN names USING (first_name)}
            """);
        silo.WritePart("b", 1, 20);
        silo.WritePart("c", 21, 20);
        silo.WritePart("d", 41, 40);
        await silo.StopAfterAsync(batches: 5);

        silo.WritePart("a", 81, 20);
        File.Delete(silo.Workspace.PathOf("parts/c.csv"));
        var total = (await silo.RunAsync()).Total;

        // The table's malformed row counts once, though another file now comes first.
        Assert.Equal((100, 0), (silo.Sandbox.EventCount, silo.Sandbox.DuplicateCount));
        Assert.Equal((80, 1), (total.EventsReceived, total.EventsFailed));
    }

    [Fact]
    public void Groups_of_files_that_are_still_whole_keep_their_checkpoints()
    {
        var point = new ResumePoint(5, "digest", 5, []);
        var last = Run(Group("b c", point), Group("d e", point), Group("f g", point), Group("h i"));

        var resumed = Resumption.Of(Run(Group("a b"), Group("c d"), Group("f g"), Group("h i"), Group("j")), last);

        Assert.Equal(["a@", "bc@5", "d@", "fg@5", "hi@", "j@"], resumed.Partitions.Select(plan => $"{string.Concat(plan.Files)}@{plan.Start?.Row}"));

        static PartitionPlan Group(string files, ResumePoint start = null) => new(files) { Files = files.Split(' '), Start = start };
        static JobRecord Run(params PartitionPlan[] plans) => new("run", new JobRequest("job.yaml", "same", new Dictionary<string, string>()), plans);
    }

    [Theory]
    [InlineData("checkpoint")]
    [InlineData("result")]
    public async Task An_early_stop_in_stored_totals_does_not_mark_the_run_that_finishes(string storedIn)
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.WritePart("a", 1, 30);
        await silo.StopAfterAsync(batches: 1);

        // Version 1 stored the mark in a checkpoint taken during a stop, and then in the result of the partition that resumed from it.
        silo.OnCall = async call =>
        {
            var follows = call.MethodName == nameof(IPartitionGrain.FollowAsync);
            if (follows && storedIn == "checkpoint")
            {
                call.Request.SetArgument(0, Marked((Packet)call.Request.GetArgument(0)));
            }

            await call.Invoke();
            if (follows && storedIn == "result")
            {
                call.Result = Marked((Packet)call.Result);
            }
        };
        var total = (await silo.RunAsync()).Total;

        Assert.Equal((30, false, 0), (total.EventsReceived, total.StoppedEarly, silo.Sandbox.DuplicateCount));

        static Packet Marked(Packet packet) => new() { Version = 1, Json = packet.Json.Replace("\"StoppedEarly\":false", "\"StoppedEarly\":true") };
    }
}
