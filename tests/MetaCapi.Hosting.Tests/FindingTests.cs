using System.Diagnostics.Metrics;
using MetaCapi.CompilerServices;
using Microsoft.Extensions.Diagnostics.Metrics.Testing;

namespace MetaCapi.Hosting.Tests;

public sealed class FindingTests : IAsyncLifetime, IDisposable
{
    private App _app = null!;
    private MetricCollector<long> _findings = null!;

    /// <summary>Each code with its count.</summary>
    private string[] Counted =>
    [
        .. _findings.GetMeasurementSnapshot().GroupBy(found => found.Tags["metacapi.finding.code"])
            .Select(code => $"{code.Key} {code.Sum(found => found.Value)}"),
    ];

    public async Task InitializeAsync()
    {
        _app = await App.StartAsync();
        _findings = new(_app.Host.Services.GetRequiredService<IMeterFactory>(), "MetaCapi", "metacapi.queue.findings");
    }

    [Fact]
    public async Task What_mapping_shows_is_counted_each_time_and_logged_now_and_then()
    {
        for (var id = 1; id <= 4; id++)
        {
            await _app.EnqueueAsync(App.Row(id) with { Note = "ask ann@example.com" });
            await _app.FlushAsync();
            _app.Clock.Advance(TimeSpan.FromMinutes(4));
        }

        var logged = _app.Logs.Split('\n').Where(line => line.Contains("personal_data_in_clear at custom_data.note", StringComparison.Ordinal));
        Assert.Equal(["personal_data_in_clear 4"], Counted);
        Assert.Collection(logged, first => Assert.Contains("(1 so far)", first), later => Assert.Contains("(4 so far)", later));
        Assert.Equal(["metacapi.finding.code", "metacapi.pixel.id"], _findings.LastMeasurement!.Tags.Keys.Order());
        Assert.DoesNotContain("ann@", _app.Logs);
    }

    [Fact]
    public async Task An_event_without_its_id_is_counted_at_shutdown_at_the_latest()
    {
        await _app.EnqueueAsync(1, 1);
        await _app.EnqueueAsync(App.Row(2) with { Id = null });

        await _app.Host.StopAsync();

        Assert.Equal(["missing_event_id 1"], Counted);
    }

    [Fact]
    public async Task What_a_flush_shows_counts_once_however_often_its_events_are_tried()
    {
        _app.Sandbox.Enqueue(SandboxFault.Error(2), SandboxFault.Error(190));
        for (var id = 1; id <= 25; id++)
        {
            await _app.EnqueueAsync(App.Row(Math.Min(id, 23)) with { Email = "shop@example.com" });
        }

        Assert.Equal((false, false, true), (await _app.FlushAsync(), await _app.FlushAsync(), await _app.FlushAsync()));

        Assert.Equal(["repeated_event_id 2", "shared_identity 25"], Counted);
        Assert.Contains("shared_identity at user_data.em", _app.Logs);
    }

    [Fact]
    public async Task A_repeat_that_is_withheld_in_an_outage_counts_once()
    {
        _app.Sandbox.Enqueue(SandboxFault.Error(190));
        await _app.EnqueueAsync(App.Row(1).AsMessage());
        await _app.EnqueueAsync(App.Row(1).AsMessage());

        Assert.Equal((false, true), (await _app.FlushAsync(), await _app.FlushAsync()));

        Assert.Equal(["repeated_event_id 1"], Counted);
    }

    [Fact]
    public async Task All_rows_count_as_skipped_only_after_200_in_a_row()
    {
        await SkipAsync(199);
        await _app.EnqueueAsync(1, 1);
        await SkipAsync(199);
        Assert.Empty(Counted);

        await SkipAsync(1);

        Assert.Equal(["all_rows_skipped 200"], Counted);

        async Task SkipAsync(int rows)
        {
            for (var row = 0; row < rows; row++)
            {
                await _app.EnqueueAsync(App.Row(row) with { Consent = false });
            }

            await _app.FlushAsync();
        }
    }

    [Fact]
    public async Task A_rule_is_never_filled_only_after_200_events_of_its_own_mapper()
    {
        var (empty, filledOnce) = (new CouponMapper(), new CouponMapper());
        for (var id = 1; id <= 199; id++)
        {
            await _app.Queue.EnqueueAsync(App.Row(id), empty);
            await _app.Queue.EnqueueAsync(App.Row(1000 + id) with { Note = id == 1 ? "SPRING" : null }, filledOnce);
        }

        await _app.FlushAsync();
        Assert.Empty(Counted);

        await _app.Queue.EnqueueAsync(App.Row(200), empty);
        await _app.Queue.EnqueueAsync(App.Row(1200), filledOnce);
        await _app.FlushAsync();

        Assert.Equal(["never_filled 200"], Counted);
        Assert.Contains("never_filled at custom_data.coupon", _app.Logs);
    }

    [Fact]
    public async Task A_fault_of_the_SDK_is_logged_and_does_not_fail_the_callers_request()
    {
        var result = await _app.Queue.EnqueueAsync(App.Row(1), new FaultyMapper());

        Assert.Equal(EnqueueStatus.Invalid, result.Status);
        Assert.Contains("Error: Pixel 1234567890: MetaCapi itself failed with NullReferenceException", _app.Logs);
        await _app.EnqueueAsync(2, 2);
    }

    public Task DisposeAsync() => _app.DisposeAsync().AsTask();

    public void Dispose() => _findings.Dispose();

    private sealed class FaultyMapper : IEventMapper<Lead>
    {
        public void Map(Lead row, EventWriter writer) => writer.Use(null!);
    }

    private sealed class CouponMapper : IEventMapper<Lead>
    {
        private readonly MappingSettings _settings = new();
        private readonly Field _coupon;

        public CouponMapper() => _coupon = _settings.ColumnRule(1, "custom_data.coupon");

        public void Map(Lead row, EventWriter writer)
        {
            writer.Use(_settings);
            writer.Key("\"event_name\":"u8).WriteEventName(row.Name, new("event_name"));
            writer.Key("\"event_time\":"u8).WriteTime(row.Time, new("event_time"));
            writer.Key("\"event_id\":"u8).WriteText(row.Id, new("event_id"));
            writer.Key("\"action_source\":"u8).WriteChoice(row.Source, new("action_source"));
            var user = writer.Key("\"user_data\":"u8).BeginObject();
            writer.Key("\"em\":"u8).WriteHashed(row.Email, new("user_data.em"));
            writer.EndObject(user);
            var custom = writer.Key("\"custom_data\":"u8).BeginObject();
            writer.Key("\"coupon\":"u8).WriteText(row.Note, _coupon);
            writer.EndObject(custom);
        }
    }
}
