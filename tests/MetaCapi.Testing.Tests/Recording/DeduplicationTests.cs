namespace MetaCapi.Testing.Tests.Recording;

public sealed class DeduplicationTests
{
    private const string Offline = "'action_source':'physical_store',";
    private const string Order = Offline + "'custom_data':{'order_id':'A'}";
    private const string Chat = "'action_source':'business_messaging','event_name':'LeadSubmitted','messaging_channel':'messenger','user_data':{'page_id':'1','page_scoped_user_id':'2'}";

    [Theory]
    [InlineData(1, "", "'event_time':1772452000")]
    [InlineData(2, "", "'event_id':'2'")]
    [InlineData(2, "", "'event_name':'Contact'")]
    [InlineData(2, "'event_name':'A','event_id':'11'", "'event_name':'A1','event_id':'1'")]
    [InlineData(2, "'event_id':null", "'event_id':null")]
    [InlineData(2, Chat, Chat)]
    [InlineData(2, "", Order)]
    [InlineData(1, Order, Order + ",'event_id':'2','user_data':{'ph':'HASH'}")]
    [InlineData(2, Order, Order + ",'event_time':1772452000")]
    [InlineData(2, Order, Offline + "'custom_data':{'order_id':'B'}")]
    [InlineData(2, Order, Offline + "'custom_data':{'order_id':'A','item_number':'2'}")]
    [InlineData(1, Offline + "'user_data':{'em':'HASH','ph':'HASH'}", Offline + "'user_data':{'ph':['HASH'],'em':'HASH'}")]
    [InlineData(2, Offline + "'user_data':{'em':'HASH'}", Offline + "'user_data':{'ph':'HASH'}")]
    public async Task A_repeat_is_counted_in_the_reply_but_only_the_first_is_stored(int stored, string first, string second)
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event(changes: first), Rig.Event(changes: second));

        Assert.Equal("200: 2", answer.Outcome);
        Assert.Equal((stored, 2 - stored), (rig.Sandbox.Events.Count, rig.Sandbox.DuplicateCount));
        Assert.Equal(Rig.Event(changes: first), rig.Sandbox.Events[0].ToString());
    }

    [Theory]
    [InlineData("", 48)]
    [InlineData(Order, 7 * 24)]
    public async Task The_window_runs_from_the_first_receipt(string changes, int hours)
    {
        await using var rig = await Rig.StartAsync();

        await rig.SendAsync(Rig.Event(changes: changes));
        rig.Clock.Advance(TimeSpan.FromHours(hours));
        await rig.SendAsync(Rig.Event(changes: changes));
        rig.Clock.Advance(TimeSpan.FromSeconds(1));
        await rig.SendAsync(Rig.Event(changes: changes));

        Assert.Equal([1, 0, 1], rig.Sandbox.Requests.Select(request => request.StoredCount));
    }

    [Fact]
    public async Task Each_pixel_keeps_its_own_copy()
    {
        await using var rig = await Rig.StartAsync();

        await rig.SendAsync(Rig.Event());
        await rig.PostAsync(Rig.Body([Rig.Event()]), "v26.0/456/events");

        Assert.Equal(["123", "456"], rig.Sandbox.Events.Select(e => e.PixelId));
    }

    [Fact]
    public async Task It_can_be_turned_off()
    {
        await using var rig = await Rig.StartAsync(new() { Deduplicate = false });

        await rig.SendAsync(Rig.Event(), Rig.Event());

        Assert.Equal(2, rig.Sandbox.Events.Count);
    }

    [Fact]
    public async Task A_sandbox_that_only_counts_remembers_recent_events_and_forgets_the_oldest()
    {
        await using var rig = await Rig.StartAsync(new() { KeepEvents = false });
        var template = Rig.Event("ID");
        for (var batch = 0; batch <= 200; batch++)
        {
            await rig.SendAsync([.. Enumerable.Range(batch * 1000, 1000).Select(i => template.Replace("ID", $"{i}"))]);
        }

        await rig.SendAsync(Rig.Event("101000"), Rig.Event("0"));

        Assert.Equal((201_001, 1), (rig.Sandbox.EventCount, rig.Sandbox.DuplicateCount));
    }
}
