using System.Threading.Channels;
using MetaCapi.CompilerServices;

namespace MetaCapi.Delivery.Tests;

public sealed class SendTests
{
    [Fact]
    public async Task Rows_arrive_over_HTTP_in_batches_whose_results_come_in_order()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        using var client = new CapiClient(new CapiOptions { PixelId = Rig.Pixel, AccessToken = Rig.Token, Endpoint = sandbox.Endpoint });

        var stream = client.StreamAsync(Lead.Many(2500, DateTimeOffset.UtcNow.ToUnixTimeSeconds()).ToList(), new LeadMapper());
        var results = await stream.ToListAsync();

        Assert.Equal([(1, 1000, 1000), (1001, 2000, 1000), (2001L, 2500L, 500)], results.Select(result => (result.FirstRow, result.LastRow, result.EventsReceived)));
        Assert.All(results, result => Assert.True(result is { Status: BatchStatus.Success, ErrorMessage: null, FbTraceId.Length: > 0 }));
        Assert.Equal(Rig.Numbers(1, 2500), sandbox.Events.Select(stored => Rig.RowOf(stored.Json)).Order());
        Assert.Equal((2500, false), (stream.Summary.RowsRead, stream.Summary.StoppedEarly));
        await Assert.ThrowsAsync<InvalidOperationException>(async () => await stream.ToListAsync());
    }

    [Fact]
    public async Task Every_kind_of_collection_is_taken()
    {
        using var rig = new Rig(sandbox: options => options.Deduplicate = false);
        var rows = Rig.Leads(2).ToArray();

        await rig.Client.SendAsync(rows, new LeadMapper());
        await rig.Client.SendAsync(rows.ToList(), new LeadMapper(), CancellationToken.None);
        await rig.Client.SendAsync(rows.ToAsyncEnumerable(), new LeadMapper());
        await rig.Client.SendAsync([rows[0], rows[1]], new LeadMapper(), new SendOptions());
        await rig.Client.SendAsync(new BothWays(rows), new LeadMapper());

        Assert.Equal(10, rig.Sandbox.EventCount);
    }

    [Fact]
    public async Task No_rows_make_no_request()
    {
        using var rig = new Rig();

        var summary = await rig.SendAsync([]);

        Assert.Equal((Rig.Pixel, 0, 0, 0), (summary.PixelId, summary.RowsRead, rig.Sandbox.RequestCount, rig.Results.Count));
    }

    [Fact]
    public async Task Failed_and_skipped_rows_and_match_keys_are_counted()
    {
        using var rig = new Rig();
        var rows = Rig.Leads(5).ToArray();
        rows[1] = rows[1] with { Consent = false };
        rows[2] = rows[2] with { Time = Rig.Now + 3600 };
        rows[3] = rows[3] with { Email = "n/a", Address = "203.0.113.7" };

        var summary = await rig.SendAsync(rows);

        Assert.Equal((3, 1, 1), summary.Counts());
        Assert.Equal((5, 3), (summary.RowsRead, summary.EventsMapped));
        Assert.Equal([("em", 2, 1), ("client_ip_address", 1L, 0L)], summary.MatchKeys.Select(key => (key.Key, key.Events, key.Unusable)));
        Assert.True(Assert.Single(rig.Results) is { Status: BatchStatus.Partial, Failures: [{ Row: 3, Field: "event_time", Kind: FailureKind.Invalid }] });
        Assert.True(Assert.Single(rig.Rejects).Event.IsEmpty);
    }

    [Fact]
    public async Task A_reused_cursor_is_mapped_row_by_row_and_enumerated_once()
    {
        using var rig = new Rig(options => options.BatchSize = 7);
        var enumerations = 0;

        await rig.Client.SendAsync(Cursor(), new CursorMapper());

        Assert.Equal(Rig.Numbers(1, 50), rig.StoredRows);
        Assert.Equal(1, enumerations);

        IEnumerable<Lead[]> Cursor()
        {
            enumerations++;
            var current = new Lead[1];
            foreach (var row in Rig.Leads(50))
            {
                current[0] = row;
                yield return current;
            }
        }
    }

    [Fact]
    public async Task MaxConcurrency_bounds_all_of_a_clients_sends_and_how_far_they_read_ahead()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, 3), sandbox => sandbox.Deduplicate = false);
        var release = new TaskCompletionSource();
        rig.Sandbox.StandingFault = SandboxFault.Hold(release.Task);
        var (readWhileHeld, allHaveReadAhead) = (0, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        const int MostReadAhead = 4 * (3 + 1) * 10;

        var sends = Enumerable.Range(0, 4).Select(_ => rig.Client.SendAsync(Rig.Leads(500).Select(Count), LeadMapper.Instance)).ToList();
        await rig.Sandbox.WaitForRequestsAsync(3);
        await allHaveReadAhead.Task.WaitAsync(TimeSpan.FromMinutes(1));
        release.SetResult();
        await Task.WhenAll(sends);

        Assert.Equal((3, 2000), (rig.Sandbox.PeakConcurrentRequests, rig.Sandbox.EventCount));
        Assert.Equal(MostReadAhead, readWhileHeld);

        Lead Count(Lead row)
        {
            if (!release.Task.IsCompleted && Interlocked.Increment(ref readWhileHeld) == MostReadAhead)
            {
                allHaveReadAhead.SetResult();
            }

            return row;
        }
    }

    [Fact]
    public async Task Rows_that_all_fail_are_reported_in_bounded_batches()
    {
        using var rig = new Rig();

        var summary = await rig.SendAsync(Rig.Leads(3500).Select(row => row with { Email = null }));

        Assert.Equal((0, 3500, 0), summary.Counts());
        Assert.Equal([1000, 1000, 1000, 500], rig.Results.Select(result => result.Failures.Count));
        Assert.All(rig.Results, result => Assert.True(result.Status == BatchStatus.Failed && result.ErrorMessage!.Contains("match key")));
        Assert.Equal(0, rig.Sandbox.RequestCount);
    }

    [Fact]
    public async Task Rows_that_are_all_skipped_still_show_progress()
    {
        using var rig = new Rig();
        var progress = new List<long>();
        var rows = Enumerable.Repeat(Rig.Leads(1).Single() with { Consent = false }, 250_000);

        await rig.Client.SendAsync(rows, LeadMapper.Instance, rig.Recording with { OnProgress = totals => progress.Add(totals.RowsSkipped) });

        Assert.Equal([100_000, 200_000, 250_000], progress);
        Assert.Empty(rig.Results);
    }

    [Fact]
    public async Task Large_events_make_smaller_batches()
    {
        using var rig = new Rig();
        var note = new string('x', 200_000);

        await rig.SendAsync(Rig.Leads(50).Select(row => row with { Note = note }));

        Assert.Equal([42, 8], rig.Results.Select(result => result.EventsReceived));
    }

    [Fact]
    public async Task A_live_source_is_flushed_after_MaxBatchWait()
    {
        var clock = new WatchedClock(Rig.Start);
        using var rig = new Rig(time: clock);
        var feed = Channel.CreateUnbounded<Lead>();
        Assert.All(Rig.Leads(3), row => Assert.True(feed.Writer.TryWrite(row)));

        var sending = rig.Client.SendAsync(feed.Reader.ReadAllAsync(), LeadMapper.Instance, new SendOptions { MaxBatchWait = TimeSpan.FromSeconds(5) });
        Assert.Equal(TimeSpan.FromSeconds(5), await clock.NextWaitAsync());
        Assert.Equal(0, rig.Sandbox.RequestCount);
        clock.Advance(TimeSpan.FromSeconds(5));
        await rig.Sandbox.WaitForEventsAsync(3);
        feed.Writer.Complete();

        Assert.Equal(3, (await sending).EventsReceived);
    }

    [Fact]
    public async Task Reading_and_mapping_a_row_allocates_nothing()
    {
        using var rig = new Rig();
        var rows = Rig.Leads(1000).ToArray();
        var (fixedPixel, chosenPixel) = (new List<long>(50), new List<long>(50));

        await rig.Client.SendAsync(Measured(fixedPixel), LeadMapper.Instance);
        await rig.Client.SendByPixelAsync(Measured(chosenPixel), LeadMapper.Instance, _ => Rig.Pixel);

        // The first batches grow their buffers. Within a batch, the reader stays on one thread.
        Assert.All([fixedPixel, chosenPixel], allocated => Assert.True(allocated.Contains(0), $"The batches allocated {string.Join(", ", allocated)} bytes."));

        IEnumerable<Lead> Measured(List<long> allocated)
        {
            for (var batch = 0; batch < 10; batch++)
            {
                yield return rows[0];
                var before = GC.GetAllocatedBytesForCurrentThread();
                for (var index = 1; index < 999; index++)
                {
                    yield return rows[index];
                }

                allocated.Add(GC.GetAllocatedBytesForCurrentThread() - before);
                yield return rows[999];
            }
        }
    }

    private sealed class CursorMapper : IEventMapper<Lead[]>
    {
        public void Map(Lead[] row, EventWriter writer) => LeadMapper.Instance.Map(row[0], writer);
    }

    private sealed class BothWays(Lead[] rows) : List<Lead>, IAsyncEnumerable<Lead>
    {
        public IAsyncEnumerator<Lead> GetAsyncEnumerator(CancellationToken cancellationToken = default) => rows.ToAsyncEnumerable().GetAsyncEnumerator(cancellationToken);
    }
}
