using System.Security.Cryptography;
using MetaCapi.Testing;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class WatermarkTests : IDisposable
{
    private const string Incremental = "source: {path: orders.csv, watermark: at}\nstate: s.db" + Tail;

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData("")]
    [InlineData("transforms: {sql: FROM input}\nquality: {column: id, rule: unique}")]
    public async Task A_run_reads_only_newer_rows_and_those_that_tie(string more)
    {
        Write(Order("b", 2), Order("a", 1));
        Assert.Equal((2, Time(2)), await RunAsync(more));
        Assert.Equal((0, Time(2)), await RunAsync(more));

        Write(Order("b", 2), Order("a", 1), Order("tie", 2));
        Assert.Equal((1, Time(2)), await RunAsync(more));

        Write(Order("c", 3), Order("b", 2), Order("a", 1), Order("tie", 2), Order("late", 1));
        Assert.Equal((1, Time(3)), await RunAsync(more));
        Assert.Equal(["a", "b", "c", "tie"], _rig.Ids);
        Assert.Equal(0, _rig.Sandbox.DuplicateCount);
    }

    [Fact]
    public async Task Lookback_catches_a_row_that_comes_late()
    {
        var job = _rig.Load(Incremental.Replace("at}", "at, lookback: 1m}", StringComparison.Ordinal));
        Write(Order("a", 100));
        await job.RunAsync(_rig.Options);
        Write(Order("late", 40), Order("too late", 39));

        Assert.Equal(Time(100), (await job.RunAsync(_rig.Options)).Watermark);
        Assert.Equal(["a", "late"], _rig.Ids);
    }

    [Fact]
    public async Task A_failed_row_holds_the_watermark_until_it_is_saved_and_since_reads_it_again()
    {
        const string Saving = "rejects: r.jsonl\nschema: [{name: id, primary_key: true}, {name: email, primary_key: true}]";
        Write(Order("a", 1), Order("b", 2, total: "x"), Order("c", 3));

        var held = await _rig.RunAsync(Incremental);
        Assert.Null(held.Watermark);
        Assert.Contains("held back", Assert.Single(held.Notes));
        Assert.Equal((3, Time(3)), await RunAsync(Saving));
        Assert.Equal((0, Time(3)), await RunAsync(Saving));

        var key = Assert.Single(RejectFile.Read(_rig.Folder.PathOf("r.jsonl"))).Key!;
        Assert.Equal(("b", Time(2), "sha256:" + Convert.ToHexStringLower(SHA256.HashData("userb@example.com"u8))), (key["id"], key["at"], key["email"]));

        Write(Order("a", 1), Order("b", 2), Order("c", 3));
        var again = await _rig.Load(Incremental).RunAsync(_rig.Options with { Since = key["at"] });
        Assert.Equal((1, 1, Time(3)), (again.Total.EventsReceived, again.Total.RowsAlreadyDelivered, again.Watermark));
        Assert.Equal(["a", "b", "c"], _rig.Ids);
    }

    [Theory]
    [InlineData("external_id: {source: id}", true)]
    [InlineData("external_id: [{concat: [c-, {source: ID}]}]", true)]
    [InlineData("external_id: {source: id, hash: false}", false)]
    public async Task A_key_that_the_mapping_hashes_is_not_saved_raw(string rule, bool isHashed)
    {
        _rig.Folder.Write("m.capi.yaml", Mapping.Replace("em: {source: email}", rule, StringComparison.Ordinal));
        Write(Order("c42", total: "x"));

        await _rig.RunAsync(Incremental + "rejects: r.jsonl\nschema: [{name: id, primary_key: true}]");

        var saved = Assert.Single(RejectFile.Read(_rig.Folder.PathOf("r.jsonl"))).Key!["id"];
        Assert.Equal(isHashed ? "sha256:" + Convert.ToHexStringLower(SHA256.HashData("c42"u8)) : "c42", saved);
    }

    [Fact]
    public async Task A_key_named_ph_is_not_saved_raw_even_if_the_mapping_ignores_it()
    {
        _rig.Folder.Write("orders.csv", "ph," + OrderColumns + "6505551212," + Order("a", total: "x"));

        await _rig.RunAsync(Incremental + "rejects: r.jsonl\nschema: [{name: ph, primary_key: true}]");

        var saved = Assert.Single(RejectFile.Read(_rig.Folder.PathOf("r.jsonl"))).Key!["ph"];
        Assert.Equal("sha256:" + Convert.ToHexStringLower(SHA256.HashData("6505551212"u8)), saved);
    }

    [Fact]
    public async Task A_fatal_reply_a_dry_run_and_a_rehearsal_leave_the_watermark()
    {
        using var rig = new JobRig(new SandboxOptions { AccessToken = "right" });
        var job = rig.Load(Incremental + "rejects: r.jsonl");
        var options = rig.Options;

        await Assert.ThrowsAsync<CapiException>(() => job.RunAsync(options));
        await job.RunAsync(options with { DryRun = true });
        options.Client.AccessToken = "right";
        Assert.Equal(3, (await job.RunAsync(options)).Total.EventsReceived);
        Assert.Equal(0, (await job.RunAsync(options with { DryRun = true })).Total.RowsRead);

        // The sandbox's handler answers for any host, without a connection.
        options.Client.Endpoint = new Uri("https://real.invalid");
        Assert.Equal(3, (await job.RunAsync(options)).Total.EventsReceived);
    }

    [Fact]
    public async Task A_bad_value_does_not_hide_later_rows()
    {
        var job = _rig.Load("source: {path: orders.csv, watermark: changed}\nstate: s.db" + Tail);
        var rows = $"changed,{OrderColumns}{Time(1)},{Order("a")}2099-01-01,{Order("future")},{Order("none")}n/a,{Order("odd")}";
        _rig.Folder.Write("orders.csv", rows);
        var first = await job.RunAsync(_rig.Options);
        _rig.Folder.Write("orders.csv", $"{rows}{Time(2)},{Order("b")},{Order("none2")}");

        var second = await job.RunAsync(_rig.Options);

        Assert.Equal((4, Time(1), 2, Time(2)), (first.Total.RowsRead, first.Watermark, second.Total.RowsRead, second.Watermark));
        Assert.Contains("In 3 of the rows", Assert.Single(first.Notes));
    }

    [Fact]
    public async Task A_feed_outlives_a_bad_run_and_stops_when_asked()
    {
        using var stop = new CancellationTokenSource();
        var runs = new List<string>();
        Action[] between = [() => File.Delete(_rig.Folder.PathOf("orders.csv")), () => Write(Order("004", 1)), stop.Cancel];

        await foreach (var run in _rig.Load(Incremental).RunEveryAsync(TimeSpan.FromMilliseconds(1), _rig.Options with { Send = new SendOptions { StopToken = stop.Token } }))
        {
            runs.Add(run.Error is null ? $"{run.Total.EventsReceived}" : "error");
            between[runs.Count - 1]();
        }

        Assert.Equal(["3", "error", "1"], runs);
        await Assert.ThrowsAsync<JobException>(async () => await _rig.Load("source: orders.csv" + Tail).RunEveryAsync(TimeSpan.FromHours(1), _rig.Options).FirstAsync());
    }

    public void Dispose() => _rig.Dispose();

    private void Write(params string[] orders) => _rig.Folder.Write("orders.csv", OrderColumns + string.Concat(orders));

    private async Task<(long Rows, string? Watermark)> RunAsync(string more)
    {
        var summary = await _rig.RunAsync(Incremental + more);
        return (summary.Total.RowsRead, summary.Watermark);
    }
}
