using MetaCapi.Sqlite;

namespace MetaCapi.Delivery.Tests;

/// <summary>The examples of docs/delivery.md.</summary>
public sealed class ManualExamples
{
    [Fact]
    public async Task A_send_with_a_ledger_and_rejects_and_then_a_replay()
    {
        using var folder = new TempFolder();
        using var rig = new Rig(options => (options.BatchSize, options.MaxRetries) = (5, 0));
        var (client, leads, mapper, statePath, rejectsPath) = (rig.Client, Rig.Leads(10), LeadMapper.Instance, folder["state.db"], folder["rejects.jsonl"]);
        rig.Sandbox.Enqueue(SandboxFault.Html(502));

        using var state = StateFile.Open(statePath);
        using var rejects = new RejectFile(rejectsPath);
        var summary = await client.SendAsync(leads, mapper, new SendOptions { Ledger = state.Ledger, Rejects = rejects });

        var replayed = await client.ReplayAsync(RejectFile.Read(rejectsPath), new SendOptions { Ledger = state.Ledger });

        Assert.Equal(((5, 5, 0), (5, 0, 0)), (summary.Counts(), replayed.Single().Counts()));
        Assert.Equal(Rig.Numbers(1, 10), rig.StoredRows);
    }

    [Fact]
    public void One_run_at_a_time()
    {
        using var folder = new TempFolder();
        var statePath = folder["state.db"];

        using var running = RunLock.Take(statePath);

        Assert.Throws<RunLockedException>(() => RunLock.Take(statePath));
    }

    [Fact]
    public async Task Several_pixels()
    {
        using var rig = new Rig(sandbox: options => (options.Pixels["111"], options.Pixels["222"], options.Deduplicate) = ("eu", "us", false));
        var (client, leads, mapper, euToken, usToken) = (rig.Client, Rig.Leads(3), LeadMapper.Instance, "eu", "us");

        CapiPixel eu = new("111", euToken), us = new("222", usToken);
        var each = await client.SendToAllAsync(leads, mapper, [eu, us]);
        var routed = await client.SendByPixelAsync(leads, mapper, lead => IsEuropean(lead) ? eu : us);

        Assert.Equal([("111", 3), ("222", 3), ("111", 1), ("222", 2L)], each.Concat(routed).Select(summary => (summary.PixelId, summary.EventsReceived)));

        static bool IsEuropean(Lead lead) => lead.Id == "1";
    }
}
