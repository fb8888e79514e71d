using System.Text.Json;

namespace MetaCapi.Testing.Tests.Faults;

public sealed class OutageTests
{
    [Theory]
    [InlineData(80000)]
    [InlineData(80014)]
    public async Task An_accounts_throttle_names_its_wait_in_seconds_and_in_no_other_header(int code)
    {
        await using var rig = await Rig.StartAsync();
        rig.Sandbox.Enqueue(SandboxFault.ThrottleAccount(TimeSpan.FromSeconds(89.2), code));

        var answer = await rig.SendAsync(Rig.Event());

        Assert.Equal($"400: {code}", answer.Outcome);
        var usage = JsonElement.Parse(Assert.Single(answer.Response.Headers.GetValues("X-Ad-Account-Usage")));
        Assert.Equal(90, usage.GetProperty("reset_time_duration").GetInt32());
        Assert.False(answer.Response.Headers.Contains("X-Business-Use-Case-Usage") || answer.Response.Headers.Contains("Retry-After"));
        Assert.Equal(0, rig.Sandbox.EventCount);
    }

    [Theory]
    [InlineData(Transport.Handler)]
    [InlineData(Transport.Kestrel)]
    public async Task A_request_that_gets_no_answer_waits_until_the_client_gives_up(Transport transport)
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        using var patience = new CancellationTokenSource();
        rig.Sandbox.Enqueue(SandboxFault.NoAnswer());

        var unanswered = rig.PostAsync(Rig.Body([Rig.Event("lost")]), cancellationToken: patience.Token);
        await rig.Sandbox.WaitForRequestsAsync(1);
        rig.Clock.Advance(TimeSpan.FromDays(6));
        await rig.SendAsync(Rig.Event("next"));
        await patience.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => unanswered);
        Assert.Equal(2, rig.Sandbox.PeakConcurrentRequests);
        Assert.Equal(0, rig.Sandbox.Requests[0].StatusCode);
        Assert.Equal("next", Assert.Single(rig.Sandbox.Events).EventId);
    }

    [Fact]
    public async Task An_outage_ends_by_itself_on_the_sandboxs_clock()
    {
        await using var rig = await Rig.StartAsync();
        var outage = SandboxFault.Html(503);
        rig.Sandbox.FailFor(TimeSpan.FromSeconds(30), outage);

        rig.Clock.Advance(TimeSpan.FromSeconds(29));
        Assert.Equal(503, (await rig.SendAsync(Rig.Event())).Status);
        Assert.Same(outage, rig.Sandbox.StandingFault);

        rig.Clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(200, (await rig.SendAsync(Rig.Event())).Status);
        Assert.Null(rig.Sandbox.StandingFault);
    }

    [Fact]
    public async Task A_standing_fault_does_not_end_with_the_outage_that_it_replaced()
    {
        await using var rig = await Rig.StartAsync();
        rig.Sandbox.FailFor(TimeSpan.FromSeconds(30), SandboxFault.Html(503));
        rig.Sandbox.StandingFault = SandboxFault.Html(502);

        rig.Clock.Advance(TimeSpan.FromHours(1));

        Assert.Equal(502, (await rig.SendAsync(Rig.Event())).Status);
    }

    [Fact]
    public void A_negative_time_is_refused()
    {
        using var sandbox = new CapiSandbox();

        Assert.Throws<ArgumentOutOfRangeException>(() => sandbox.FailFor(TimeSpan.FromSeconds(-1), SandboxFault.Fatal()));
        Assert.Throws<ArgumentOutOfRangeException>(() => SandboxFault.ThrottleAccount(TimeSpan.FromSeconds(-1)));
    }
}
