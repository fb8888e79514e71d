using System.Text;

namespace MetaCapi.Delivery.Tests;

public sealed class LedgerTests
{
    private readonly SetLedger _ledger = new();

    // The expected keys are the first 16 bytes of sha256sum over the documented text.
    [Theory]
    [InlineData("""{"event_name":"Lead","event_id":"O-1"}""", "7ca1742ad1e3e1fb0c17279fcf031abb")]
    [InlineData("""{"original_event_data":{"event_id":"x"},"event_id":"O-1","event_time":5,"event_name":"Lead"}""", "7ca1742ad1e3e1fb0c17279fcf031abb")]
    [InlineData("""{"event_name":"Lead"}""", "cd2b6d60c7b0a2822295d4b10bf9379d")]
    public void Keys_never_change(string json, string key) =>
        Assert.Equal(Guid.Parse(key), LedgerKey.Of(PixelTarget.For(Rig.Pixel, new CapiOptions { AccessToken = "t" }).LedgerScope, Encoding.UTF8.GetBytes(json), false).Own);

    [Fact]
    public async Task A_rerun_sends_only_what_was_not_confirmed()
    {
        var refusing = true;
        using var rig = new Rig(sandbox: options => options.RefuseEvent = json => refusing && Rig.RowOf(json) == 4);
        await SendAsync(rig, Rig.Leads(10));
        refusing = false;

        var rerun = await SendAsync(rig, Rig.Leads(12));

        Assert.Equal(((3, 0, 9), 9), (rerun.Counts(), rerun.RowsAlreadyDelivered));
        Assert.Equal([4, 11, 12], rig.Sandbox.Requests[^1].Events.Select(Rig.RowOf));
    }

    [Fact]
    public async Task An_event_is_known_by_its_name_and_id_or_else_by_all_of_it()
    {
        using var rig = new Rig();
        var row = Rig.Leads(1).Single();
        var anonymous = row with { Id = null };
        await SendAsync(rig, [row, anonymous]);

        Assert.Equal((0, 0, 2), (await SendAsync(rig, [row with { Time = row.Time + 1 }, anonymous])).Counts());
        Assert.Equal((2, 0, 0), (await SendAsync(rig, [row with { Name = "Contact" }, anonymous with { Time = row.Time + 1 }])).Counts());
    }

    [Fact]
    public async Task The_items_of_one_sale_in_a_store_are_each_sent_once()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (1, 1));
        var sale = Rig.Leads(1).Single() with { Source = "physical_store" };
        Lead[] rows = [sale, sale with { Item = "1" }, sale with { Item = "2" }];

        var first = await SendAsync(rig, rows);

        Assert.Equal(((3, 0, 0), 0), (first.Counts(), first.Findings.Count));
        Assert.Equal((0, 0, 3), (await SendAsync(rig, rows)).Counts());
        Assert.Contains(KeyOf($"loopback:{Rig.Pixel}\0Lead\01\02"), _ledger.Keys.Keys);
    }

    [Fact]
    public async Task A_sale_that_a_ledger_knows_without_its_item_number_is_not_sent_again()
    {
        using var rig = new Rig();
        _ledger.Keys[KeyOf($"loopback:{Rig.Pixel}\0Lead\01")] = true;

        var summary = await SendAsync(rig, Rig.Leads(2).Select(row => row with { Source = "physical_store", Item = "7" }));

        Assert.Equal(((1, 0, 1), 1), (summary.Counts(), summary.RowsAlreadyDelivered));
        Assert.Equal([2], rig.StoredRows);
    }

    [Fact]
    public void Making_a_key_leaves_no_event_in_the_shared_pool()
    {
        var json = """{"event_name":"Lead","user_data":{"client_ip_address":"203.0.113.7"}}"""u8;

        LedgerKey.Of("1"u8, json, isFromStore: false);

        // A thread gets back the array of this size that it last returned.
        Assert.Equal(-1, System.Buffers.ArrayPool<byte>.Shared.Rent(json.Length + 4).AsSpan().IndexOf("203.0.113.7"u8));
    }

    [Fact]
    public async Task Each_pixel_has_its_own_entries()
    {
        using var rig = new Rig();
        await SendAsync(rig, Rig.Leads(3));

        var summaries = await rig.Client.SendToAllAsync(Rig.Leads(3), LeadMapper.Instance, [Rig.Pixel, "222"], new SendOptions { Ledger = _ledger });

        Assert.Equal([0, 3], summaries.Select(summary => summary.EventsReceived));
    }

    [Fact]
    public async Task A_rehearsal_on_loopback_does_not_count_for_the_real_run()
    {
        // Both are answered in process, whatever the host.
        using Rig rehearsal = new(), real = new(options => options.Endpoint = new Uri("https://example.invalid"));
        await SendAsync(rehearsal, Rig.Leads(3));

        Assert.Equal(3, (await SendAsync(real, Rig.Leads(3))).EventsReceived);
    }

    [Fact]
    public async Task Nothing_is_sent_when_the_ledger_cannot_be_read()
    {
        using var rig = new Rig();
        _ledger.FindError = new IOException("The ledger is gone.");

        var error = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(3)));

        Assert.Equal((StopCause.Storage, (0, 3, 0), 0), (error.Cause, error.Summary.Counts(), rig.Sandbox.RequestCount));
    }

    private static Guid KeyOf(string text) => new(System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(text)).AsSpan(0, 16), bigEndian: true);

    private Task<SendSummary> SendAsync(Rig rig, IEnumerable<Lead> rows) => rig.Client.SendAsync(rows, LeadMapper.Instance, new SendOptions { Ledger = _ledger });
}
