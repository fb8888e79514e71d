using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using MetaCapi.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Diagnostics.Metrics.Testing;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Hosting.Tests;

public sealed class QueueTests
{
    [Fact]
    public async Task A_web_request_does_not_wait_for_an_endpoint_that_takes_5_seconds()
    {
        // The sandbox's clock stands still, so its 5 seconds last until the end of the test.
        var sandboxClock = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { TimeProvider = sandboxClock });
        sandbox.Enqueue(SandboxFault.Slow(TimeSpan.FromSeconds(5)));
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore().AddMetaCapi(options => (options.PixelId, options.AccessToken, options.Endpoint, options.BatchSize) = (App.Pixel, App.Token, sandbox.Endpoint, 1));
        await using var web = builder.Build();
        web.MapGet("/{id}", async (string id, CapiQueue queue) => $"{(await queue.EnqueueAsync(new Lead(id, "a@example.com", sandboxClock.Start.ToUnixTimeSeconds()), LeadMapper.Instance)).Status}");
        await web.StartAsync();
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(web.Urls.Single()) };
        var queue = web.Services.GetRequiredService<CapiQueue>();

        Assert.Equal("Queued", await browser.GetStringAsync("/1"));
        await sandbox.WaitForRequestsAsync(1);
        Assert.Equal("Queued", await browser.GetStringAsync("/2"));
        Assert.Equal(2, queue.Count);

        sandboxClock.Advance(TimeSpan.FromSeconds(5));
        Assert.True(await queue.FlushAsync());
        Assert.Equal((2, 2), (sandbox.EventCount, sandbox.RequestCount));
        await web.StopAsync();
    }

    [Fact]
    public async Task A_full_batch_goes_at_once()
    {
        await using var app = await App.StartAsync("BatchSize=10");

        await app.EnqueueAsync(1, 10);
        await app.Sandbox.WaitForEventsAsync(10);

        Assert.Equal(1, app.Sandbox.RequestCount);
    }

    [Fact]
    public async Task Less_than_a_batch_goes_at_the_interval()
    {
        await using var app = await App.StartAsync("Queue:FlushInterval=00:00:05");

        await app.EnqueueAsync(1, 2);
        app.Clock.Advance(TimeSpan.FromSeconds(4));
        await app.EnqueueAsync(3, 3);
        app.Clock.Advance(TimeSpan.FromSeconds(1));
        await app.Sandbox.WaitForEventsAsync(3);

        Assert.Equal(1, app.Sandbox.RequestCount);
    }

    [Fact]
    public async Task A_row_is_mapped_at_once_and_not_kept()
    {
        await using var app = await App.StartAsync();

        var row = Enqueue(app.Queue);
        GC.Collect();

        Assert.Equal((false, 1), (row.IsAlive, app.Queue.Count));

        [MethodImpl(MethodImplOptions.NoInlining)]
        static WeakReference Enqueue(CapiQueue queue)
        {
            var row = App.Row(1);
            Assert.True(queue.EnqueueAsync(row, LeadMapper.Instance).AsTask().IsCompletedSuccessfully);
            return new WeakReference(row);
        }
    }

    [Fact]
    public async Task Skipped_and_invalid_rows_are_told_to_the_caller_and_counted()
    {
        await using var app = await App.StartAsync();
        var meters = app.Host.Services.GetRequiredService<IMeterFactory>();
        using MetricCollector<long> rows = new(meters, "MetaCapi", "metacapi.queue.rows"), size = new(meters, "MetaCapi", "metacapi.queue.size");

        await app.EnqueueAsync(1, 1);
        var skipped = await app.EnqueueAsync(App.Row(2) with { Consent = false });
        var invalid = await app.Queue.EnqueueAsync(App.Row(3) with { Email = "private-note" }, LeadMapper.Instance);
        size.RecordObservableInstruments();

        Assert.Equal((EnqueueStatus.Skipped, new EnqueueResult(EnqueueStatus.Invalid, "user_data", "the row has no usable match key")), (skipped, invalid));
        Assert.Equal(["queued", "skipped", "invalid"], rows.GetMeasurementSnapshot().Select(row => row.Tags["metacapi.row.outcome"]));
        Assert.Equal(1, size.LastMeasurement!.Value);
        Assert.Contains("Warning: Pixel 1234567890: a row was not queued because of user_data", app.Logs);
        Assert.Equal("no_match_key", invalid.Code);
        Assert.Contains("the row has no usable match key [no_match_key]", app.Logs);
        Assert.DoesNotContain("private-note", app.Logs);
    }

    [Fact]
    public async Task A_fault_in_the_sdk_is_not_blamed_on_the_row_and_the_queue_goes_on()
    {
        await using var app = await App.StartAsync();

        var result = await app.Queue.EnqueueAsync(App.Row(1), new MisusesTheWriter());
        await app.EnqueueAsync(2, 2);
        await app.FlushAsync();

        Assert.Equal((EnqueueStatus.Invalid, "sdk_fault"), (result.Status, result.Code));
        Assert.Contains("MetaCapi itself failed with NullReferenceException", app.Logs);
        Assert.Equal([2], app.StoredIds);
    }

    [Fact]
    public async Task A_full_queue_refuses_the_newest_events_which_can_be_replayed()
    {
        var (rejects, reply) = (new ListSink(), new TaskCompletionSource());
        await using var app = await App.StartAsync("Queue:Capacity=4", capi => capi.UseRejects(_ => rejects));
        app.Sandbox.StandingFault = SandboxFault.Hold(reply.Task);

        await app.EnqueueAsync(1, 4);
        var full = await app.Queue.EnqueueAsync(App.Row(5), LeadMapper.Instance);
        Assert.Equal((EnqueueStatus.Full, EnqueueStatus.Full), (full.Status, await app.EnqueueAsync(App.Row(6))));
        Assert.All(rejects.Select(reject => reject.Code).Append(full.Code), code => Assert.Equal("not_delivered", code));
        reply.SetResult();
        await app.FlushAsync();
        Assert.Equal([1, 2, 3, 4], app.StoredIds);
        await app.Host.Services.GetRequiredService<CapiClient>().ReplayAsync(rejects);

        Assert.Equal([1, 2, 3, 4, 5, 6], app.StoredIds);
        Assert.Single(app.Logs.Split('\n'), line => line.Contains("the queue is full", StringComparison.Ordinal));
        await app.EnqueueAsync(7, 7);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(190)]
    public async Task Events_stay_through_an_outage_or_a_fatal_reply_and_go_after_the_rest(int code)
    {
        await using var app = await App.StartAsync("BatchSize=5");
        app.Sandbox.Enqueue(SandboxFault.Error(code));

        await app.EnqueueAsync(1, 3);
        Assert.False(await app.FlushAsync());
        await app.EnqueueAsync(4, 5);
        app.Clock.Advance(TimeSpan.FromSeconds(29));
        await app.CheckHealthAsync();
        Assert.Equal((5, 1), (app.Queue.Count, app.Sandbox.RequestCount));
        app.Clock.Advance(TimeSpan.FromSeconds(1));
        await app.Sandbox.WaitForEventsAsync(5);

        Assert.Equal([1, 2, 3, 4, 5], app.StoredIds);
    }

    [Fact]
    public async Task An_outage_is_not_tried_with_every_batch_of_a_long_backlog()
    {
        await using var app = await App.StartAsync("BatchSize=2 MaxConcurrency=1");
        app.Sandbox.StandingFault = SandboxFault.Html(502);
        await app.EnqueueAsync(1, 200);
        await app.FlushAsync();
        var before = app.Sandbox.RequestCount;

        Assert.False(await app.FlushAsync());

        Assert.InRange(app.Sandbox.RequestCount - before, 1, 3);
        Assert.Equal(200, app.Queue.Count);
    }

    [Fact]
    public async Task An_event_that_Meta_refuses_moves_to_the_rejects_and_the_others_are_delivered()
    {
        var rejects = new ListSink();
        await using var app = await App.StartAsync(configure: capi => capi.UseRejects(_ => rejects));

        await app.EnqueueAsync(1, 2);
        await app.EnqueueAsync(App.Row(3) with { Id = "refused" });

        Assert.True(await app.FlushAsync());
        Assert.Equal((2, 0, FailureKind.Refused), (app.Sandbox.EventCount, app.Queue.Count, Assert.Single(rejects).Kind));
    }

    /// <summary>No input is known to make MetaCapi's own code throw.</summary>
    private sealed class MisusesTheWriter : IEventMapper<Lead>
    {
        public void Map(Lead row, EventWriter writer) => writer.Use(null!);
    }
}
