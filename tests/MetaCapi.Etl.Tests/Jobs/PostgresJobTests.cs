using System.Diagnostics;
using MetaCapi.Jobs.Running;
using MetaCapi.Testing;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class PostgresJobTests(PostgresServer server) : IClassFixture<PostgresServer>, IDisposable
{
    private readonly JobRig _rig = new();

    [PostgresTheory]
    [InlineData("plain", "")]
    [InlineData("gated", "quality: {column: id, rule: unique}")]
    public async Task A_killed_run_and_one_more_after_inserts_deliver_every_row(string table, string more)
    {
        // Seventy rows share each value, so ties straddle the batches of a hundred.
        Create(table);
        Insert(table, 1, 3000, second: "i / 70");
        var job = _rig.Folder.Write("job.yaml", JobFor(table, "watermark: at") + more);
        var temporary = Directory.CreateDirectory(_rig.Folder.PathOf("tmp")).FullName;
        var started = new TaskCompletionSource<Process>();
        var requests = 0;
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions
        {
            // The twelfth batch is stored, and the process dies before it hears so.
            OnRequest = _ =>
            {
                if (++requests == 12)
                {
                    started.Task.Result.Kill();
                    started.Task.Result.WaitForExit();
                }
            },
        });

        using var doomed = JobProcess.Start(job, sandbox.Endpoint, temporary);
        started.SetResult(doomed);
        await doomed.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(3));
        Assert.NotEqual(0, doomed.ExitCode);
        Assert.InRange(sandbox.EventCount, 1000, 1400);
        Assert.Empty(Directory.GetFileSystemEntries(temporary));

        Insert(table, 3001, 3500, second: "3000 / 70 + (i - 3001) / 70");
        var options = new JobOptions { Client = new CapiOptions { Endpoint = sandbox.Endpoint, AccessToken = "test-token" } };
        var second = await _rig.Load(File.ReadAllText(job)).RunAsync(options);

        Assert.Equal(Enumerable.Range(1, 3500), sandbox.Events.Select(stored => int.Parse(stored.EventId!, null)).Order());
        Assert.InRange(sandbox.DuplicateCount, 0, 200);
        Assert.InRange(second.Total.RowsRead, 2100, more == "" ? 2600 : 3500);

        Insert(table, 3501, 3501, second: "49");
        var third = await _rig.Load(File.ReadAllText(job)).RunAsync(options);
        Assert.Equal((1, 3501, Time(49)), (third.Total.RowsRead, sandbox.EventCount, third.Watermark));
    }

    [PostgresTheory]
    [InlineData("by_time", "at")]
    [InlineData("by_number", "id")]
    [InlineData("by_text", "email")]
    public async Task Any_ordered_column_is_a_watermark_and_no_new_rows_is_no_error(string table, string column)
    {
        Create(table);
        Insert(table, 1, 3, second: "i + 0.000001");
        var job = _rig.Load(JobFor(table, $"watermark: {column}") + "transforms: {sql: FROM input WHERE total > 1 AND \"at\" < now()}");

        long[] rows = [await RunAsync(), await RunAsync(), 0];
        Insert(table, 4, 5, second: "i");
        rows[2] = await RunAsync();

        Assert.Equal([3, 0, 2], rows);

        async Task<long> RunAsync() => (await job.RunAsync(_rig.Options)).Total.RowsRead;
    }

    [PostgresFact]
    public async Task A_placeholder_in_a_column_of_text_hides_no_row_and_the_culture_changes_no_value()
    {
        _rig.Folder.Write("m.capi.yaml", Mapping + "\nsettings: {culture: de-DE}");
        Create("batches");
        Insert("batches", 1, 2, second: "i");
        server.Execute("ALTER TABLE batches ADD batch text DEFAULT '1.235'; UPDATE batches SET batch = CASE id WHEN 1 THEN '1.234' ELSE 'n/a' END");
        var job = _rig.Load(JobFor("batches", "watermark: batch"));

        Assert.Equal("1.234", (await job.RunAsync(_rig.Options)).Watermark);
        Insert("batches", 3, 3, second: "i");
        await job.RunAsync(_rig.Options);

        Assert.Equal(["1", "2", "3"], _rig.Ids);
    }

    [PostgresFact]
    public async Task Since_stays_a_value()
    {
        Create("since");
        Insert("since", 1, 3, second: "i");
        var job = _rig.Load(JobFor("since", "watermark: at"));

        var failure = await Assert.ThrowsAsync<JobException>(() => job.RunAsync(_rig.Options with { Since = "2000-01-01' OR true --" }));
        await job.RunAsync(_rig.Options with { Since = Time(2) });

        Assert.Contains("SQLSTATE 22", failure.Message);
        Assert.Equal(["2", "3"], _rig.Ids);
    }

    [PostgresFact]
    public async Task Key_ranges_cover_each_row_once()
    {
        Create("ranges");
        Insert("ranges", 1, 9, second: "i");
        var job = _rig.Load(JobFor("ranges", "partition_by: id"));
        var rows = new List<long>();

        foreach ((var from, var before) in new[] { (null, "3"), ("3", "8"), ("8", (string?)null) })
        {
            rows.Add((await job.RunAsync(_rig.Options with { Partition = new JobPartition(new SourcePartition("range", [from, before])) }))
                .Total.EventsReceived);
        }

        Assert.Equal([2, 5, 2], rows);
        Assert.Equal(9, _rig.Sandbox.EventCount);
    }

    public void Dispose() => _rig.Dispose();

    private string JobFor(string table, string more) =>
        $"source: {{postgres: '{server.Url}', query: 'SELECT * FROM {table} WHERE total > @least;', parameters: {{least: 1}}, {more}}}\nstate: s.db{Tail}";

    private void Create(string table) => server.Execute($"CREATE TABLE {table} (id bigint PRIMARY KEY, email text, at timestamptz, total numeric)");

    // In descending order, so that only the job's own sorting puts them right.
    private void Insert(string table, int first, int last, string second) => server.Execute(
        $"INSERT INTO {table} SELECT i, 'user' || i || '@example.com', '{Time(0)}'::timestamptz + ({second}) * interval '1 second', 9.99 FROM generate_series({last}, {first}, -1) i");
}
