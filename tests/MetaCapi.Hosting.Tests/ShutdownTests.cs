using System.Text.Json;
using MetaCapi.Sqlite;
using Microsoft.Extensions.Hosting;

namespace MetaCapi.Hosting.Tests;

public sealed class ShutdownTests
{
    [Fact]
    public async Task Shutdown_sends_what_is_queued_and_what_other_services_queue_as_they_stop()
    {
        await using var app = await App.StartAsync(configure: capi => capi.Services.Insert(0, ServiceDescriptor.Singleton<IHostedService, LastWord>()));

        await app.EnqueueAsync(1, 2);
        await app.Host.StopAsync();

        Assert.Equal([1, 2, 3], app.StoredIds);
        Assert.Equal(EnqueueStatus.Closed, await app.EnqueueAsync(App.Row(4)));
        Assert.True(await app.FlushAsync());
    }

    [Fact]
    public async Task Events_go_while_another_service_uses_up_the_time_for_shutdown()
    {
        using var timeIsUp = new CancellationTokenSource();
        await using var app = await App.StartAsync(configure: capi => capi.Services.AddHostedService<Dawdler>());
        await app.EnqueueAsync(1, 2);

        var stopping = app.Host.StopAsync(timeIsUp.Token);
        await app.Sandbox.WaitForEventsAsync(2);
        await app.EnqueueAsync(3, 3);
        await app.Sandbox.WaitForEventsAsync(3);
        await timeIsUp.CancelAsync();
        await stopping;

        Assert.Equal([1, 2, 3], app.StoredIds);
    }

    [Fact]
    public async Task Events_that_Meta_cannot_have_are_saved_as_safe_to_replay()
    {
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseRejects(_ => rejects));
        app.Sandbox.StandingFault = SandboxFault.Fatal();
        await app.EnqueueAsync(App.Row(1).AsMessage());

        await app.Host.StopAsync();

        Assert.Equal((FailureKind.NotDelivered, "loopback"), (Assert.Single(rejects).Kind, rejects[0].Rehearsal));
    }

    [Fact]
    public async Task Disposing_a_host_that_never_ran_also_flushes()
    {
        await using var app = new App();

        await app.EnqueueAsync(1, 2);
        app.Host.Dispose();

        Assert.Equal([1, 2], app.StoredIds);
    }

    [Theory]
    [InlineData(true, "Warning: Pixel 1234567890: 3 events were not confirmed before shutdown, and are kept in the rejects")]
    [InlineData(false, "Error: Pixel 1234567890: 3 events were not confirmed before shutdown, and are lost")]
    public async Task What_the_last_flush_cannot_send_in_time_is_saved_or_said_to_be_lost(bool hasSink, string log)
    {
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => _ = hasSink ? capi.UseRejects(_ => rejects) : capi);
        app.Sandbox.StandingFault = SandboxFault.Hold(new TaskCompletionSource().Task);
        await app.EnqueueAsync(1, 3);

        var stopping = app.Host.StopAsync();
        await app.Sandbox.WaitForRequestsAsync(1);
        app.Clock.Advance(TimeSpan.FromSeconds(10));
        await stopping.WaitAsync(App.Patience);

        Assert.Contains(log, app.Logs);
        Assert.Equal(hasSink ? 3 : 0, rejects.Count(row => row is { Kind: FailureKind.Unconfirmed, Event.IsEmpty: false }));
    }

    [Fact]
    public async Task Events_in_an_outbox_are_sent_by_the_next_host()
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"]);
        await using (var first = await App.StartAsync(configure: capi => capi.UseOutbox(_ => state.Outbox)))
        {
            first.Sandbox.StandingFault = SandboxFault.Html(502);
            await first.EnqueueAsync(1, 3);
            Assert.Equal(3, await state.Outbox.CountAsync(App.Pixel));
            await first.Host.StopAsync();
            Assert.Contains("are kept in the outbox", first.Logs);
        }

        await using var second = await App.StartAsync(configure: capi => capi.UseOutbox(_ => state.Outbox));
        Assert.Equal(3, second.Queue.Count);
        second.Clock.Advance(TimeSpan.FromSeconds(1));
        await second.Sandbox.WaitForEventsAsync(3);
        await second.Host.StopAsync();

        Assert.Equal((3, 0), (second.Sandbox.EventCount, await state.Outbox.CountAsync(App.Pixel)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_event_of_callers_who_race_each_other_and_the_shutdown_is_delivered_or_saved(bool durable)
    {
        using var folder = new TempFolder();
        using var state = StateFile.Open(folder["state.db"]);
        var rejects = new ListSink();
        await using var app = await App.StartAsync("BatchSize=20 Queue:Capacity=100", capi => (durable ? capi.UseOutbox(_ => state.Outbox) : capi).UseRejects(_ => rejects));
        var (lastId, queued) = (0, 0);

        var callers = Enumerable.Range(0, 8).Select(_ => Task.Run(async () =>
        {
            while (await app.EnqueueAsync(App.Row(Interlocked.Increment(ref lastId))) is not EnqueueStatus.Closed and var status)
            {
                Interlocked.Add(ref queued, status == EnqueueStatus.Queued ? 1 : 0);
                await Task.Yield();
            }
        })).ToList();
        await app.Sandbox.WaitForEventsAsync(500);
        await app.Host.StopAsync();
        await Task.WhenAll(callers).WaitAsync(App.Patience);

        var saved = rejects.Select(row => JsonElement.Parse(row.Event.Span).GetProperty("event_id").GetString());
        Assert.Equal((queued, 0, 0), (app.Sandbox.EventCount, app.Sandbox.DuplicateCount, app.Queue.Count));
        Assert.Equal(Enumerable.Range(1, lastId).Select(id => $"{id}").Order(), app.Sandbox.Events.Select(stored => stored.EventId).Concat(saved).Order());
    }

    private sealed class Dawdler : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public async Task StopAsync(CancellationToken cancellationToken) =>
            await new TaskCompletionSource().Task.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class LastWord(CapiQueue queue) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => queue.EnqueueAsync(App.Row(3), LeadMapper.Instance).AsTask();
    }
}
