using System.Collections.Concurrent;
using MetaCapi.Etl;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>A source from code, split by its own plan, with its position in a shared store.</summary>
[Collection(nameof(Clusters))]
public sealed class OwnSourceClusterTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private readonly OrderLog _log = new();

    [PostgresFact]
    public async Task It_is_settled_only_after_a_whole_run_and_goes_on_from_there()
    {
        await using var silo = await LocalSilo.StartAsync();
        var (job, options) = Prepare(silo, $"name: own\nstate: {{postgres: '{server.Url}'}}");
        _log.Count = 50;
        silo.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Fatal());

        await Assert.ThrowsAsync<CapiException>(() => silo.RunAsync(job, options));
        Assert.Empty(_log.Settled);
        await silo.RunAsync(job, options);
        _log.Count = 57;
        var next = await silo.RunAsync(job, options);

        Assert.Equal(["50", "57"], _log.Settled);
        Assert.Equal((7, 57, 0), (next.Total.RowsRead, silo.Sandbox.EventCount, silo.Sandbox.DuplicateCount));
    }

    [PostgresFact]
    public async Task No_partition_sends_past_a_bad_row_in_a_list_of_exclusions()
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.Workspace.Write("out.jsonl", "{\"order_id\":1}\n{\"order_id\":30\n{\"order_id\":2}\n");
        var (job, options) = Prepare(
            silo, $"name: out\nstate: {{postgres: '{server.Url}'}}\ntables: {{o: out.jsonl}}\ntransforms: {{sql: FROM input ANTI JOIN o USING (order_id)}}");
        _log.Count = 50;

        var failure = await Assert.ThrowsAsync<JobException>(() => silo.RunAsync(job, options));

        Assert.Contains("leaves out rows by the table 'o'", failure.Message);
        Assert.Equal(0, silo.Sandbox.RequestCount);
    }

    private (Job Job, JobOptions Options) Prepare(LocalSilo silo, string more)
    {
        silo.Sources["log"] = _log;
        silo.Workspace.Write("m.yaml", """
            event_name: Lead
            event_time: {source: created_at}
            event_id: {source: order_id}
            action_source: email
            user_data: {em: {source: email}}
            """);
        silo.Workspace.Write("job.yaml", $"source: {{from_code: log}}\nmapping: m.yaml\ndestination: {{pixel_id: '7'}}\n{more}");
        var job = Job.LoadWith(silo.Workspace.PathOf("job.yaml"), new JobSettings { Sources = silo.Sources });
        return (job, new JobOptions { Client = new CapiOptions { Endpoint = silo.Sandbox.Endpoint } });
    }

    private sealed class OrderLog : IRowSource
    {
        private const int RowsInPartition = 20;

        private static readonly SourceColumn[] Columns =
            [new("order_id", ColumnType.WholeNumber), new("email", ColumnType.Text), new("created_at", ColumnType.Text)];

        public int Count { get; set; }

        public ConcurrentQueue<string> Settled { get; } = new();

        public ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string position, CancellationToken cancellationToken)
        {
            var start = int.Parse(position ?? "0", null);
            var ranges = Enumerable.Range(start + 1, Count - start).Chunk(RowsInPartition);
            return new([.. ranges.Select(ids => new SourcePartition($"from {ids[0]}", [$"{ids[0]}", $"{ids[^1]}"]))]);
        }

        public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition partition, string position, CancellationToken cancellationToken)
        {
            var block = new RowBlock(Columns) { Position = partition.Values[1] };
            for (var id = long.Parse(partition.Values[0], null); id <= long.Parse(partition.Values[1], null); id++)
            {
                block.Add(id, "a@example.com", Orders.AnHourAgo);
            }

            return new[] { block }.ToAsyncEnumerable();
        }

        public ValueTask SettleAsync(string position, CancellationToken cancellationToken)
        {
            Settled.Enqueue(position);
            return default;
        }
    }
}
