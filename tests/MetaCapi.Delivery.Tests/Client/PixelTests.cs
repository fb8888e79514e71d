namespace MetaCapi.Delivery.Tests;

public sealed class PixelTests
{
    private static readonly CapiPixel Europe = new("111", "token-for-europe");
    private static readonly CapiPixel America = new("222", "token-for-america");

    [Fact]
    public async Task The_same_rows_go_to_each_pixel_with_its_own_token_and_summary()
    {
        using var rig = TwoPixels();
        var rows = Rig.Leads(25).Select(row => row.Id == "7" ? row with { Email = null } : row);

        var summaries = await rig.Client.SendToAllAsync(rows, LeadMapper.Instance, [Europe, America with { TestEventCode = "TEST2" }], rig.Recording);

        Assert.Equal([("111", (24, 1, 0)), ("222", (24L, 1L, 0L))], summaries.Select(summary => (summary.PixelId, summary.Counts())));
        Assert.Equal([("111", null, 24), ("222", "TEST2", 24)], rig.Sandbox.Events.CountBy(stored => (stored.PixelId, stored.TestEventCode))
            .Select(group => (group.Key.PixelId, group.Key.TestEventCode, group.Value)).Order());
        Assert.Equal([("111", 7), ("222", 7L)], rig.Rejects.Select(row => (row.PixelId, row.Row)));
    }

    [Fact]
    public async Task Each_row_goes_to_the_pixel_chosen_for_it_in_full_batches()
    {
        using var rig = TwoPixels();

        var summaries = await rig.Client.SendByPixelAsync(Rig.Leads(40).ToAsyncEnumerable(), LeadMapper.Instance, row => row.Id!.EndsWith('0') ? America : Europe, rig.Recording);

        Assert.Equal([("111", 36), ("222", 4L)], summaries.Select(summary => (summary.PixelId, summary.EventsReceived)));
        Assert.Equal([10, 10, 10, 6, 4], rig.Results.Select(result => result.EventsReceived));
        Assert.Equal([10, 20, 30, 40], rig.Sandbox.Events.Where(stored => stored.PixelId == "222").Select(stored => Rig.RowOf(stored.Json)));
    }

    [Fact]
    public async Task A_row_without_a_valid_pixel_fails_alone_and_can_be_replayed_to_one()
    {
        using var rig = new Rig();
        var rows = Rig.Leads(4).ToArray();
        (rows[0], rows[2], rows[3]) = (rows[0] with { Note = "111" }, rows[2] with { Note = "../me" }, rows[3] with { Consent = false });

        var summaries = await rig.Client.SendByPixelAsync(rows, LeadMapper.Instance, row => row.Note, rig.Recording);
        await rig.Client.ReplayAsync(rig.Rejects, choosePixel: _ => "222");

        Assert.Equal([("111", (1, 0, 0)), ("", (0L, 2L, 1L))], summaries.Select(summary => (summary.PixelId, summary.Counts())));
        Assert.Equal(["the row has no pixel id", "the row's pixel id is not digits only"], rig.Rejects.Select(row => row.Reason));
        Assert.Equal(["111", "222", "222"], rig.Sandbox.Events.Select(stored => stored.PixelId));
    }

    [Fact]
    public async Task Rows_past_the_limit_of_pixels_fail()
    {
        using var rig = new Rig();

        var summaries = await rig.Client.SendByPixelAsync(Rig.Leads(1005), LeadMapper.Instance, row => row.Id, rig.Recording);

        Assert.Equal((1001, 1000), (summaries.Count, rig.Sandbox.EventCount));
        Assert.Equal(Enumerable.Repeat("the send has reached its limit of 1,000 pixels", 5), rig.Rejects.Select(row => row.Reason));
    }

    [Fact]
    public async Task Half_filled_batches_of_many_pixels_do_not_pile_up()
    {
        using var rig = new Rig(sandbox: options => options.KeepEvents = false);
        var note = new string('x', 200_000);
        var firstResultAt = new List<long>();

        await rig.Client.SendByPixelAsync(
            Rig.Leads(200).Select(row => row with { Note = note }), LeadMapper.Instance, row => $"1{row.Id![^1]}", new SendOptions { OnBatch = result => firstResultAt.Add(result.LastRow) });

        // 32 MiB are full after 168 rows, though no pixel has a full batch.
        Assert.InRange(firstResultAt[0], 150, 168);
        Assert.Equal(200, rig.Sandbox.EventCount);
    }

    [Fact]
    public async Task A_fatal_reply_names_its_pixel_and_keeps_every_summary()
    {
        using var rig = TwoPixels();

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendToAllAsync(Rig.Leads(5), LeadMapper.Instance, [Europe, "222"]));

        Assert.Contains("pixel 222", error.Message);
        Assert.Equal([5, 5], error.Summaries.Select(summary => summary.RowsRead));
        Assert.Equal(10, error.Summary.RowsRead);
    }

    [Theory]
    [InlineData("111", "111", "pixels[1].Id repeats")]
    [InlineData("111", "abc", "pixels[1].Id must")]
    public async Task A_wrong_list_of_pixels_is_refused(string first, string second, string message)
    {
        using var rig = new Rig();

        var error = await Assert.ThrowsAsync<ArgumentException>(() => rig.Client.SendToAllAsync(Rig.Leads(1), LeadMapper.Instance, [first, second]));

        Assert.StartsWith(message, error.Message);
    }

    [Fact]
    public async Task A_pixel_that_is_both_listed_and_chosen_gets_a_row_once()
    {
        using var rig = TwoPixels();
        var plan = SendPlan.For(Rig.Leads(5), LeadMapper.Instance) with { Pixels = [Europe], PixelChoosers = [_ => Europe, _ => America, _ => America] };

        var summaries = await rig.Client.Prepare(plan, null).RunAsync(CancellationToken.None);

        Assert.Equal([5, 5], summaries.Select(summary => summary.RowsRead));
    }

    private static Rig TwoPixels() => new(
        options => options.BatchSize = 10,
        sandbox => (sandbox.Pixels["111"], sandbox.Pixels["222"]) = (Europe.AccessToken!, America.AccessToken!));
}
