using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace MetaCapi.Hosting.Tests;

/// <summary>Faults of the setup, and events that never get through.</summary>
public sealed class StuckEventTests
{
    [Theory]
    [InlineData(2804132, 1)]
    [InlineData(null, 1)]
    [InlineData(2804132, 900)]
    [InlineData(null, 900)]
    public async Task While_every_request_is_refused_the_events_stay_and_health_names_the_cause(int? subcode, int count)
    {
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseRejects(_ => rejects));
        app.Sandbox.StandingFault = SandboxFault.Error(100, subcode, message: "No account is linked");
        await app.EnqueueAsync(1, count);

        Assert.False(await app.FlushAsync());
        var health = await app.CheckHealthAsync();
        Assert.Equal((HealthStatus.Unhealthy, count, 0), (health.Status, app.Queue.Count, rejects.Count));
        Assert.Contains("No account is linked", health.Description);
        app.Sandbox.StandingFault = null;

        Assert.True(await app.FlushAsync());
        Assert.Equal(Enumerable.Range(1, count), app.StoredIds);
        Assert.Equal(HealthStatus.Healthy, (await app.CheckHealthAsync()).Status);
    }

    [Fact]
    public async Task While_every_reply_counts_no_event_the_events_stay_and_health_says_so()
    {
        await using var app = await App.StartAsync("BatchSize=10");
        app.Sandbox.StandingFault = SandboxFault.Undercount(10);
        await app.EnqueueAsync(1, 30);

        Assert.False(await app.FlushAsync());
        var health = await app.CheckHealthAsync();
        Assert.Equal((HealthStatus.Degraded, 30), (health.Status, app.Queue.Count));
        Assert.Contains("counted none", health.Description);
        app.Sandbox.StandingFault = null;

        Assert.True(await app.FlushAsync());
        Assert.Equal(Enumerable.Range(1, 30), app.StoredIds);
    }

    [Theory]
    [InlineData(500, 10, false, 1)]
    [InlineData(500, 60, false, 3)]
    [InlineData(2804132, 300, false, 8)]
    [InlineData(2804132, 100, true, 3)]
    public async Task Events_behind_stuck_ones_go_within_a_few_flushes(int fault, int stuck, bool areMessages, int flushes)
    {
        var outbox = new PlainOutbox();
        await using var app = await App.StartAsync("BatchSize=10 MaxConcurrency=1", capi => capi.UseOutbox(_ => outbox));
        app.FaultOfId = id => id <= stuck ? Fault(fault) : null;
        await outbox.AddAsync(Enumerable.Range(1, stuck + 20).Select(id => areMessages ? App.Row(id).AsMessage() : App.Row(id)), app.Clock);

        for (var flush = 0; flush < flushes; flush++)
        {
            Assert.False(await app.FlushAsync());
        }

        Assert.Equal(Enumerable.Range(stuck + 1, 20), app.StoredIds);
        Assert.Equal(stuck, app.Queue.Count);
    }

    [Theory]
    [InlineData(500)]
    [InlineData(2804132)]
    public async Task New_events_do_not_wait_for_the_next_try_of_a_stuck_one(int fault)
    {
        await using var app = await App.StartAsync();
        app.FaultOfId = id => id == 2 ? Fault(fault) : null;
        await app.EnqueueAsync(1, 3);
        Assert.False(await app.FlushAsync());
        var health = await app.CheckHealthAsync();
        var requests = app.Sandbox.RequestCount;

        await app.EnqueueAsync(4, 4);
        app.Clock.Advance(TimeSpan.FromSeconds(1));
        await app.Sandbox.WaitForRequestsAsync(requests + 1);

        Assert.Equal([1, 3, 4], app.StoredIds);
        Assert.Equal(HealthStatus.Degraded, health.Status);
        Assert.Contains("stay queued while others pass", health.Description);
    }

    [Fact]
    public async Task A_messaging_event_that_was_refused_last_in_line_is_judged_at_its_next_try()
    {
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseRejects(_ => rejects));
        app.FaultOfId = id => id == 2 ? Fault(2804131) : null;
        await app.EnqueueAsync(App.Row(1).AsMessage());
        await app.EnqueueAsync(App.Row(2).AsMessage());
        Assert.False(await app.FlushAsync());
        Assert.NotEqual(HealthStatus.Unhealthy, (await app.CheckHealthAsync()).Status);

        await app.EnqueueAsync(3, 3);
        app.Clock.Advance(TimeSpan.FromSeconds(1));
        await app.Sandbox.WaitForEventsAsync(2);

        Assert.True(await app.FlushAsync());
        Assert.Equal((2, FailureKind.Refused), (Assert.Single(rejects).Row, rejects[0].Kind));
    }

    [Fact]
    public async Task An_outage_takes_few_messaging_events_out_of_the_queue()
    {
        await using var app = await App.StartAsync();
        app.Sandbox.StandingFault = SandboxFault.Html(503);
        for (var id = 1; id < 1000; id++)
        {
            await app.EnqueueAsync(App.Row(id).AsMessage());
        }

        Assert.False(await app.FlushAsync());

        Assert.InRange(app.Queue.Count, 980, 998);
    }

    private static SandboxFault Fault(int fault) => fault == 500 ? SandboxFault.Transient() : SandboxFault.Error(100, fault);
}
