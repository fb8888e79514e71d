namespace MetaCapi.Testing.Tests.Faults;

public sealed class SetupFaultTests
{
    [Fact]
    public async Task Each_fault_of_the_setup_has_Metas_codes_and_stores_nothing()
    {
        await using var rig = await Rig.StartAsync();
        rig.Sandbox.Enqueue(SandboxFault.NoWhatsAppAccount(), SandboxFault.PageMismatch(), SandboxFault.PageNotLinked(), SandboxFault.InvalidParameter());

        foreach (var expected in new[] { "400: 100/2804132", "400: 100/2804065", "400: 100/2804131", "400: 100" })
        {
            Assert.Equal(expected, (await rig.SendAsync(Rig.Event())).Outcome);
        }

        Assert.Equal(0, rig.Sandbox.EventCount);
    }

    [Fact]
    public async Task A_missing_link_does_not_show_without_an_event()
    {
        await using var rig = await Rig.StartAsync();
        rig.Sandbox.Enqueue(SandboxFault.NoWhatsAppAccount(), SandboxFault.PageMismatch(), SandboxFault.PageNotLinked());

        Answer[] answers = [await rig.SendAsync(), await rig.SendAsync(), await rig.SendAsync()];

        Assert.All(answers, answer => Assert.Contains("param data must be non-empty", answer.Text));
        Assert.All(rig.Sandbox.Requests, request => Assert.Null(request.Fault));
    }

    [Fact]
    public async Task An_events_fault_strikes_each_request_that_carries_it_and_no_other()
    {
        await using var rig = await Rig.StartAsync(new() { FaultForEvent = json => IsPoison(json) ? SandboxFault.Transient() : null });

        Assert.Equal("500: 2", (await rig.SendAsync(Rig.Event("1"), Rig.Event("poison"))).Outcome);
        Assert.Equal("500: 2", (await rig.SendAsync(Rig.Event("poison"))).Outcome);
        Assert.Equal("200: 1", (await rig.SendAsync(Rig.Event("2"))).Outcome);
        Assert.Equal("2", Assert.Single(rig.Sandbox.Events).EventId);
    }

    [Fact]
    public async Task An_events_fault_comes_after_the_standing_fault_and_before_the_rates()
    {
        await using var rig = await Rig.StartAsync(new()
        {
            FaultForEvent = json => IsPoison(json) ? SandboxFault.Html(502) : null,
            FaultRates = { [SandboxFault.Html(504)] = 1 },
        });

        await rig.SendAsync(Rig.Event("poison"));
        await rig.SendAsync(Rig.Event("1"));
        rig.Sandbox.StandingFault = SandboxFault.Html(503);
        await rig.SendAsync(Rig.Event("poison"));

        Assert.Equal([502, 504, 503], rig.Sandbox.Requests.Select(request => request.StatusCode));
    }

    private static bool IsPoison(System.Text.Json.JsonElement json) => json.GetProperty("event_id").ValueEquals("poison");
}
