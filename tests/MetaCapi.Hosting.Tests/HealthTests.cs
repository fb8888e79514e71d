using MetaCapi.Sqlite;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace MetaCapi.Hosting.Tests;

public sealed class HealthTests
{
    [Fact]
    public async Task A_refused_token_is_unhealthy_until_a_request_succeeds()
    {
        await using var app = await App.StartAsync();
        Assert.Equal((HealthStatus.Healthy, 0), ((await app.CheckHealthAsync()).Status, app.Sandbox.RequestCount));
        app.Sandbox.Enqueue(SandboxFault.EchoToken(190));

        await app.EnqueueAsync(1, 1);
        await app.FlushAsync();
        var refused = await app.CheckHealthAsync();
        await app.FlushAsync();

        Assert.Equal((HealthStatus.Unhealthy, 1L), (refused.Status, refused.Data["queued"]));
        Assert.Contains("Check the access token", refused.Description);
        Assert.DoesNotContain(App.Token, refused.Description);
        Assert.Equal(HealthStatus.Healthy, (await app.CheckHealthAsync()).Status);
    }

    [Fact]
    public async Task Three_faults_in_a_row_are_degraded()
    {
        await using var app = await App.StartAsync();
        app.Sandbox.StandingFault = SandboxFault.Html(502);
        await app.EnqueueAsync(1, 1);

        foreach (var expected in new[] { HealthStatus.Healthy, HealthStatus.Healthy, HealthStatus.Degraded })
        {
            await app.FlushAsync();
            Assert.Equal(expected, (await app.CheckHealthAsync()).Status);
        }
    }

    [Fact]
    public async Task Throttling_is_degraded_while_the_pause_lasts()
    {
        await using var app = await App.StartAsync("MaxThrottleRetries=0");
        app.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromMinutes(1)));
        await app.EnqueueAsync(1, 1);

        await app.FlushAsync();
        var paused = await app.CheckHealthAsync();
        app.Clock.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal((HealthStatus.Degraded, HealthStatus.Healthy), (paused.Status, (await app.CheckHealthAsync()).Status));
    }

    [Fact]
    public async Task A_queue_is_degraded_when_nearly_full_and_unhealthy_when_full()
    {
        var reply = new TaskCompletionSource();
        await using var app = await App.StartAsync("Queue:Capacity=10");
        app.Sandbox.StandingFault = SandboxFault.Hold(reply.Task);

        await app.EnqueueAsync(1, 8);
        var nearlyFull = await app.CheckHealthAsync();
        await app.EnqueueAsync(9, 10);
        var full = await app.CheckHealthAsync();
        reply.SetResult();

        Assert.Equal((HealthStatus.Degraded, HealthStatus.Unhealthy), (nearlyFull.Status, full.Status));
    }

    [Fact]
    public async Task A_full_disk_fails_no_caller_keeps_earlier_events_and_is_unhealthy_for_a_while()
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"], new StateFileOptions { MaxBytes = 64 * 1024 });
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseOutbox(_ => state.Outbox).UseRejects(_ => rejects));
        await app.EnqueueAsync(1, 2);

        var status = await app.EnqueueAsync(App.Row(3) with { Note = new string('x', 100_000) });
        var health = await app.CheckHealthAsync();
        app.Clock.Advance(TimeSpan.FromSeconds(30));
        await app.FlushAsync();

        Assert.Equal((EnqueueStatus.StoreFailed, HealthStatus.Unhealthy), (status, health.Status));
        Assert.All([health.Description, Assert.Single(rejects).Reason, app.Logs], text => Assert.Contains("the disk is full", text));
        Assert.Equal([1, 2], app.StoredIds);
        Assert.Equal(HealthStatus.Healthy, (await app.CheckHealthAsync()).Status);
    }

    [Fact]
    public async Task A_failing_reject_sink_is_unhealthy_and_its_event_stays()
    {
        var rejects = new ListSink { Error = new InvalidOperationException("Could not save person1@example.com") };
        await using var app = await App.StartAsync(configure: capi => capi.UseRejects(_ => rejects));
        await app.EnqueueAsync(App.Row(1) with { Id = "refused" });

        Assert.False(await app.FlushAsync());
        var health = await app.CheckHealthAsync();
        rejects.Error = null;
        Assert.True(await app.FlushAsync());

        Assert.Equal((HealthStatus.Unhealthy, 1), (health.Status, rejects.Count));
        Assert.DoesNotContain("example.com", health.Description + app.Logs);
    }
}
