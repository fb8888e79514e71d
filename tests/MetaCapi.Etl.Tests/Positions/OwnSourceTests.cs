using System.Runtime.CompilerServices;
using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Testing;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>A source from code, on the public contract.</summary>
public sealed class OwnSourceTests : IDisposable
{
    private const string Stateless = "source: {from_code: log}" + Tail, Stateful = Stateless + "state: s.db\nrejects: r.jsonl\n";

    private readonly JobRig _rig = new();
    private readonly OrderLog _log = new() { Count = 350 };

    public OwnSourceTests() => _rig.Sources["log"] = _log;

    [Theory]
    [InlineData("")]
    [InlineData("transforms: {sql: FROM input}")]
    [InlineData("quality: {column: id, rule: unique}")]
    public async Task It_resumes_from_the_position_that_it_gave(string more)
    {
        await _rig.RunAsync(Stateful + more);
        var idle = await _rig.RunAsync(Stateful + more);
        _log.Count = 360;
        var last = await _rig.RunAsync(Stateful + more);

        Assert.Equal([null, "350", "350"], _log.Starts);
        Assert.Equal((0, 10, "360", "360"), (idle.Total.RowsRead, last.Total.RowsRead, last.Watermark, _log.Settled[^1]));
        Assert.Equal((360, 0), (_rig.Sandbox.EventCount, _rig.Sandbox.DuplicateCount));
    }

    [Theory]
    [InlineData(Stateful)]
    [InlineData(Stateless)]
    public async Task It_hears_of_no_position_past_a_row_that_is_still_owed(string job)
    {
        _rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.None(), SandboxFault.Html(503));
        var options = _rig.Options;
        options.Client.MaxConcurrency = 1;

        await _rig.Load(job).RunAsync(options);

        // Its blocks have 30 rows, and batches 100.
        Assert.Equal(["90", "180"], _log.Settled);
    }

    [Fact]
    public async Task A_dry_run_settles_nothing_and_since_is_its_position()
    {
        var summary = await _rig.Load(Stateful).RunAsync(_rig.Options with { DryRun = true, Since = "340" });

        Assert.Equal(10, summary.Total.EventsReceived);
        Assert.Empty(_log.Settled);
    }

    [Fact]
    public async Task With_a_watermark_it_is_read_whole_and_filtered()
    {
        var job = Stateful.Replace("log}", "log, watermark: id}", StringComparison.Ordinal);
        await _rig.RunAsync(job);
        _log.Count = 351;

        Assert.Equal(1, (await _rig.RunAsync(job)).Total.RowsRead);
        Assert.Equal([null, null], _log.Starts);
    }

    [Fact]
    public async Task Its_own_exception_is_told_by_type_and_the_rows_before_it_count()
    {
        (_log.Count, _log.FailsAt) = (3000, 1500);

        var stop = await Assert.ThrowsAsync<CapiException>(() => _rig.RunAsync(Stateful));
        _log.FailsAt = null;
        await _rig.RunAsync(Stateful);

        Assert.Contains("log: It failed with FormatException", stop.InnerException!.Message);
        Assert.DoesNotContain("example.com", stop.ToString());
        Assert.InRange(int.Parse(_log.Starts[1], null), 1400, 1500);
        Assert.Equal((3000, 0), (_rig.Sandbox.EventCount, _rig.Sandbox.DuplicateCount));
    }

    [Fact]
    public async Task A_store_of_the_callers_is_used_and_a_lost_lock_moves_no_position()
    {
        using var state = Sqlite.StateFile.Open(_rig.Folder.PathOf("own.db"));
        using var lost = new CancellationTokenSource();
        var options = _rig.Options with { Store = new LosesItsLock(state, lost.Token), Send = new SendOptions { OnBatch = _ => lost.Cancel() } };

        var stop = await Assert.ThrowsAsync<CapiException>(() => _rig.Load(Stateless).RunAsync(options));
        await _rig.Load(Stateless).RunAsync(_rig.Options with { Store = state });

        Assert.Equal(StopCause.Storage, stop.Cause);
        Assert.Equal([null, null], _log.Starts);
        Assert.Equal((350, 0), (_rig.Sandbox.EventCount, _rig.Sandbox.DuplicateCount));
    }

    [Fact]
    public void A_job_is_refused_without_its_source() =>
        Assert.Contains("JobSettings.Sources. Did you mean 'log'?", _rig.Refusal(Stateless.Replace("log}", "logs}", StringComparison.Ordinal)));

    public void Dispose() => _rig.Dispose();

    private sealed class OrderLog : IRowSource
    {
        private static readonly SourceColumn[] Columns =
            [new("id", ColumnType.WholeNumber), new("email", ColumnType.Text), new("at", ColumnType.Text), new("total", ColumnType.Number)];

        public int Count { get; set; }

        public int? FailsAt { get; set; }

        public List<string?> Starts { get; } = [];

        public List<string> Settled { get; } = [];

        public async IAsyncEnumerable<RowBlock> ReadAsync(
            SourcePartition? partition, string? position, [EnumeratorCancellation] CancellationToken cancellationToken)
        {
            Starts.Add(position);
            var start = int.Parse(position ?? "0", null);
            foreach (var ids in Enumerable.Range(start + 1, Count - start).Chunk(30))
            {
                await Task.Yield();
                var block = new RowBlock(Columns) { Position = $"{ids[^1]}" };
                Array.ForEach(ids, id => block.Add(id == FailsAt ? throw new FormatException("a@example.com") : id, "a@example.com", Time(0), 5m));
                yield return block;
            }
        }

        public ValueTask SettleAsync(string position, CancellationToken cancellationToken)
        {
            Settled.Add(position);
            return default;
        }
    }

    private sealed class LosesItsLock(IJobStore store, CancellationToken lost) : IJobStore, IStoreLock
    {
        public IDeliveryLedger Ledger => store.Ledger;

        public CancellationToken Lost => lost;

        public ValueTask<IReadOnlyDictionary<string, string>> ReadRecordsAsync(string prefix, CancellationToken cancellationToken) =>
            store.ReadRecordsAsync(prefix, cancellationToken);

        public ValueTask WriteRecordAsync(string name, string? value, CancellationToken cancellationToken) =>
            store.WriteRecordAsync(name, value, cancellationToken);

        public ValueTask<IStoreLock> LockAsync(string name, CancellationToken cancellationToken) => new(this);

        public ValueTask DisposeAsync() => default;
    }
}
