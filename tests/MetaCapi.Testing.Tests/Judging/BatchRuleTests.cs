namespace MetaCapi.Testing.Tests.Judging;

public sealed class BatchRuleTests
{
    [Theory]
    [InlineData(BatchRule.RefuseAll, "")]
    [InlineData(BatchRule.KeepValid, "before after")]
    public async Task An_event_that_only_the_server_refuses_fails_the_request_under_either_rule(BatchRule rule, string stored)
    {
        await using var rig = await Rig.StartAsync(new() { BatchRule = rule, RefuseEvent = json => json.GetRawText().Contains("poison") });

        var answer = await rig.SendAsync(Rig.Event("before"), Rig.Event("poison"), Rig.Event(changes: "'event_id':null"), Rig.Event("after"));

        Assert.Equal("400: 100/2804036", answer.Outcome);
        Assert.Equal(stored, string.Join(' ', rig.Sandbox.Events.Select(e => e.EventId ?? "no-id")));
    }

    [Fact]
    public async Task A_too_old_event_voids_the_request_even_where_valid_events_are_kept()
    {
        await using var rig = await Rig.StartAsync(new() { BatchRule = BatchRule.KeepValid });

        var answer = await rig.SendAsync(Rig.Event("good"), Rig.Event("bad", "'user_data':{}"), Rig.Event("old", "'event_time':1,'unknown':1"));

        Assert.Equal("400: 100/2804003", answer.Outcome);
        Assert.Empty(rig.Sandbox.Events);
    }
}
