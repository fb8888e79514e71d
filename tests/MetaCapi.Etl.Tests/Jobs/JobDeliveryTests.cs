using MetaCapi.Testing;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>Jobs in an outage, under a fault of the setup and beside another run. The sandbox's handler answers for any host, without a connection.</summary>
public sealed class JobDeliveryTests : IDisposable
{
    private const string Incremental = "source: {path: orders.csv, watermark: at}\nstate: s.db\nrejects: r.jsonl" + JobRig.Tail;

    private static readonly SandboxFault LongPause = SandboxFault.Reply(503, "", headers: new Dictionary<string, string> { ["Retry-After"] = "600" });

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData(StopCause.Outage)]
    [InlineData(StopCause.Setup)]
    public async Task A_job_stops_by_default_and_its_watermark_waits_for_the_rows(StopCause cause)
    {
        var (job, options) = (_rig.Load(Incremental), _rig.Options);
        options.Client.MaxRetries = new CapiOptions().MaxRetries;
        _rig.Sandbox.StandingFault = cause == StopCause.Outage ? LongPause : SandboxFault.InvalidParameter();

        Assert.Equal(cause, (await Assert.ThrowsAsync<CapiException>(() => job.RunAsync(options))).Cause);
        _rig.Sandbox.StandingFault = null;
        await job.RunAsync(options);

        Assert.Equal(["001", "002", "003"], _rig.Ids);
    }

    [Fact]
    public async Task A_feed_goes_on_after_an_outage_in_its_first_run()
    {
        var options = _rig.Options;
        options.Client.MaxRetries = 1;
        _rig.Sandbox.Enqueue(LongPause);

        var runs = await _rig.Load(Incremental).RunEveryAsync(TimeSpan.FromMilliseconds(1), options).Take(2).ToListAsync();

        Assert.Contains("asks for a pause of 10 min", runs[0].Error);
        Assert.Equal((null, 3), (runs[1].Error, runs[1].Total.EventsReceived));
    }

    [Theory]
    [InlineData("s.db")]
    [InlineData("r.jsonl")]
    public async Task A_run_whose_file_another_holds_sends_nothing_but_a_dry_run_goes_ahead(string file)
    {
        var job = _rig.Load(Incremental);
        using var held = RunLock.Take(_rig.Folder.PathOf(file));

        var error = await Assert.ThrowsAsync<JobException>(() => job.RunAsync(_rig.Options));

        Assert.Equal((true, 0), (error.OverlapsAnotherRun, _rig.Sandbox.RequestCount));
        Assert.Equal(3, (await job.RunAsync(_rig.Options with { DryRun = true })).Total.RowsRead);
    }

    [Theory]
    [InlineData(false, 3)]
    [InlineData(true, 0)]
    public async Task A_staging_endpoint_does_not_move_Metas_watermark_and_a_gateway_does(bool forwards, int readForMeta)
    {
        var (job, staging, meta) = (_rig.Load(Incremental), _rig.Options, _rig.Options);
        (staging.Client.Endpoint, staging.Client.ForwardsToMeta) = (new Uri("https://staging.example"), forwards);
        meta.Client.Endpoint = new CapiOptions().Endpoint;

        await job.RunAsync(staging);

        Assert.Equal(readForMeta, (await job.RunAsync(meta)).Total.EventsReceived);
    }

    public void Dispose() => _rig.Dispose();
}
