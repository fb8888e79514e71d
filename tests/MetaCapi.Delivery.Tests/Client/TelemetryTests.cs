using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.Metrics.Testing;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;

namespace MetaCapi.Delivery.Tests;

public sealed class TelemetryTests
{
    [Fact]
    public async Task Metrics_and_logs_tell_what_happened()
    {
        using var services = new ServiceCollection().AddMetrics().AddFakeLogging().BuildServiceProvider();
        var meters = services.GetRequiredService<IMeterFactory>();
        using MetricCollector<long> rows = Collect<long>("rows"), resends = Collect<long>("resends"), throttles = Collect<long>("throttles"), active = Collect<long>("active_requests");
        using var duration = Collect<double>("request.duration");
        using var rig = new Rig();
        using var client = new CapiClient(rig.Options, rig.Http, services.GetRequiredService<ILoggerFactory>(), meters);
        rig.Sandbox.Enqueue(SandboxFault.Html(502), SandboxFault.Throttle(), SandboxFault.Slow(TimeSpan.FromSeconds(3)));

        await client.SendAsync(Rig.Leads(7).Select(row => row with { Email = row.Id == "1" ? null : row.Email, Consent = row.Id is not ("2" or "3") }), LeadMapper.Instance);

        Assert.Equal([("received", 4), ("failed", 1), ("skipped", 2L)], rows.GetMeasurementSnapshot().Select(point => ((string?)point.Tags["metacapi.row.outcome"], point.Value)));
        Assert.Equal([2, 1, 0], new[] { resends, throttles, active }.Select(counter => counter.GetMeasurementSnapshot().EvaluateAsCounter()));
        Assert.Equal(["502", "meta.80004", null], duration.GetMeasurementSnapshot().Select(point => point.Tags.GetValueOrDefault("error.type")));
        Assert.Equal((3, "s"), (duration.LastMeasurement!.Value, duration.Instrument!.Unit));
        Assert.Equal(
            ["AttemptFailed", "Throttled", "BatchFailed"],
            services.GetRequiredService<FakeLogCollector>().GetSnapshot().Where(record => record.Level == LogLevel.Warning).Select(record => record.Id.Name));

        MetricCollector<T> Collect<T>(string name)
            where T : struct => new(meters, CapiClient.TelemetryName, $"metacapi.client.{name}");
    }

    [Fact]
    public async Task A_send_is_a_span_of_the_callers_trace_with_a_child_for_each_batch()
    {
        var stopped = new ConcurrentQueue<Activity>();
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == CapiClient.TelemetryName,
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = stopped.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (5, 1));
        rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Fatal());
        using var caller = new Activity("caller").Start();

        await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(10)));

        var send = Assert.Single(stopped, span => span.Parent == caller);
        Assert.Equal(("metacapi.send", "MetaCapi.CapiException", 5L), (send.DisplayName, send.GetTagItem("error.type"), send.GetTagItem("metacapi.rows.received")));
        Assert.Equal([ActivityStatusCode.Unset, ActivityStatusCode.Error], stopped.Where(span => span.Parent == send).Select(span => span.Status));
    }
}
