using MetaCapi.Sqlite;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace MetaCapi.Hosting.Tests;

/// <summary>An outbox that others use too, or that fails.</summary>
public sealed class SharedOutboxTests
{
    [Fact]
    public async Task An_event_that_is_added_from_outside_goes_at_the_next_interval()
    {
        var (outbox, reply) = (new PlainOutbox(), new TaskCompletionSource());
        await using var app = await App.StartAsync(configure: capi => capi.UseOutbox(_ => outbox));
        app.Sandbox.Enqueue(SandboxFault.Hold(reply.Task));

        await outbox.AddAsync([App.Row(1)], app.Clock);
        app.Clock.Advance(TimeSpan.FromSeconds(1));
        await app.Sandbox.WaitForEventsAsync(1);
        var queued = app.Queue.Count;
        reply.SetResult();

        Assert.Equal(1, queued);
    }

    [Fact]
    public async Task An_event_that_is_added_from_outside_goes_at_shutdown()
    {
        var outbox = new PlainOutbox();
        await using var app = await App.StartAsync(configure: capi => capi.UseOutbox(_ => outbox));

        await outbox.AddAsync([App.Row(1)], app.Clock);
        await app.Queue.DisposeAsync();

        Assert.Equal([1], app.StoredIds);
    }

    [Fact]
    public async Task Two_replicas_send_each_event_once_and_count_what_the_other_removed()
    {
        using var folder = new TempFolder();
        using StateFile own = StateFile.Open(folder["state.db"]), others = StateFile.Open(folder["state.db"]);
        await using var first = await App.StartAsync(configure: capi => capi.UseOutbox(_ => own.Outbox));
        await using var second = await App.StartAsync(configure: capi => capi.UseOutbox(_ => others.Outbox));
        var reply = new TaskCompletionSource();
        first.Sandbox.Enqueue(SandboxFault.Hold(reply.Task));
        await first.EnqueueAsync(1, 50);
        await second.EnqueueAsync(51, 100);

        var flushing = first.FlushAsync();
        await first.Sandbox.WaitForRequestsAsync(1);
        var flushedMeanwhile = await second.FlushAsync();
        reply.SetResult();

        Assert.Equal((false, true, true), (flushedMeanwhile, await flushing, await second.FlushAsync()));
        Assert.Equal(Enumerable.Range(1, 100), first.StoredIds.Concat(second.StoredIds));
        Assert.Equal((0, 0), (first.Queue.Count, second.Queue.Count));
    }

    [Theory]
    [InlineData(100, 2804132, HealthStatus.Healthy)]
    [InlineData(190, null, HealthStatus.Unhealthy)]
    public async Task A_replica_that_sends_the_refused_events_clears_a_fault_of_the_setup_and_no_other(int code, int? subcode, HealthStatus after)
    {
        var outbox = new PlainOutbox();
        await using var first = await App.StartAsync(configure: capi => capi.UseOutbox(_ => outbox));
        await using var second = await App.StartAsync(configure: capi => capi.UseOutbox(_ => outbox));
        first.Sandbox.StandingFault = SandboxFault.Error(code, subcode);
        await first.EnqueueAsync(1, 3);
        await first.FlushAsync();
        Assert.Equal(HealthStatus.Unhealthy, (await first.CheckHealthAsync()).Status);

        Assert.Equal((true, true), (await second.FlushAsync(), await first.FlushAsync()));

        Assert.Equal(after, (await first.CheckHealthAsync()).Status);
    }

    [Fact]
    public async Task Delivered_events_that_a_full_disk_keeps_in_the_outbox_are_not_sent_again()
    {
        var outbox = new PlainOutbox { BeforeRemoving = () => throw new IOException("No space left on device") };
        await using var app = await App.StartAsync(configure: capi => capi.UseOutbox(_ => outbox));
        await app.EnqueueAsync(1, 3);

        Assert.Equal((false, false, false), (await app.FlushAsync(), await app.FlushAsync(), await app.FlushAsync()));
        Assert.Equal(HealthStatus.Unhealthy, (await app.CheckHealthAsync()).Status);
        outbox.BeforeRemoving = () => { };

        Assert.True(await app.FlushAsync());
        Assert.Equal((1, 0), (app.Sandbox.RequestCount, app.Queue.Count));
    }

    [Fact]
    public async Task While_another_process_holds_the_write_lock_a_checkout_is_told_so_and_its_event_is_saved()
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"]);
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseOutbox(_ => state.Outbox).UseRejects(_ => rejects));
        using var other = new SqliteConnection($"Data Source={folder["state.db"]};Pooling=False");
        other.Open();

        using (other.BeginTransaction())
        {
            // Far more than the queue's patience, and less than that of other writes.
            var result = await app.Queue.EnqueueAsync(App.Row(1), LeadMapper.Instance).AsTask().WaitAsync(TimeSpan.FromSeconds(20));
            Assert.Equal(EnqueueStatus.StoreFailed, result.Status);
            Assert.Contains("another process", result.Reason);
        }

        await app.EnqueueAsync(2, 2);
        Assert.Equal((1, 1), (rejects.Count, app.Queue.Count));
    }
}
