using System.Net;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using MetaCapi.CompilerServices;

namespace MetaCapi.Delivery.Tests;

public sealed class StoppingTests
{
    private static readonly Action<CapiOptions> OneByOne = options => (options.BatchSize, options.MaxConcurrency) = (10, 1);

    [Fact]
    public async Task A_fatal_reply_stops_the_send_with_every_row_read_accounted_for()
    {
        using var rig = new Rig(OneByOne);
        rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Fatal());
        var read = 0;

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(1000).Where(_ => ++read > 0)));

        Assert.Equal((StopCause.FatalReply, 190, 463, HttpStatusCode.BadRequest), (error.Cause, error.ErrorCode, error.ErrorSubcode, error.StatusCode));
        Assert.Contains("Check the access token", error.Message);
        Assert.Equal((10, read, true), (error.Summary.EventsReceived, error.Summary.RowsRead, error.Summary.StoppedEarly));
        Assert.InRange(read, 20, 30);
        Assert.Equal(Rig.Numbers(11, read), rig.Rejects.Where(row => row.Kind == FailureKind.NotDelivered && !row.Event.IsEmpty).Select(row => row.Row));
        Assert.Equal(2, rig.Sandbox.RequestCount);
    }

    [Fact]
    public async Task A_request_in_flight_finishes_after_a_fatal_reply_to_another()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, 2));
        var stopped = new TaskCompletionSource();
        rig.Sandbox.Enqueue(SandboxFault.Hold(stopped.Task), SandboxFault.Fatal());

        var stop = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(RowsUntilStoppedAsync(), LeadMapper.Instance));

        Assert.Equal((10, 10, 0), stop.Summary.Counts());

        // A source hears of the stop through its token, and only then is the first request answered.
        async IAsyncEnumerable<Lead> RowsUntilStoppedAsync([EnumeratorCancellation] CancellationToken ending = default)
        {
            using var registration = ending.Register(stopped.SetResult);
            foreach (var row in Rig.Leads(20))
            {
                yield return row;
            }

            await stopped.Task;
        }
    }

    [Fact]
    public async Task A_stream_yields_its_results_before_it_throws()
    {
        using var rig = new Rig(OneByOne);
        rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Fatal());
        var seen = new List<BatchStatus>();

        await Assert.ThrowsAsync<CapiException>(async () =>
        {
            await foreach (var result in rig.Client.StreamAsync(Rig.Leads(20), LeadMapper.Instance))
            {
                seen.Add(result.Status);
            }
        });

        Assert.Equal([BatchStatus.Success, BatchStatus.Failed], seen);
    }

    [Fact]
    public async Task When_the_source_throws_the_rows_before_it_are_delivered()
    {
        using var rig = new Rig(OneByOne);
        var broken = new FormatException("person26@example.com is not a number");

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(50).Select(row => row.Id == "26" ? throw broken : row)));

        Assert.Equal((StopCause.Source, broken, 25), (error.Cause, error.InnerException, error.Summary.EventsReceived));
        Assert.Equal(Rig.Numbers(1, 25), rig.StoredRows);
        Assert.DoesNotContain("person26", error.Message);
    }

    [Fact]
    public async Task A_mapping_that_does_not_fit_throws_as_it_is_before_anything_is_sent()
    {
        using var rig = new Rig();

        await Assert.ThrowsAsync<MappingException>(() => rig.Client.SendAsync(Rig.Leads(5), new UnfitMapper()));

        Assert.Equal(0, rig.Sandbox.RequestCount);
    }

    [Fact]
    public async Task Canceling_cuts_requests_off_and_saves_their_rows_as_unconfirmed()
    {
        using var rig = new Rig(OneByOne);
        using var cancel = new CancellationTokenSource();
        rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Hold(new TaskCompletionSource().Task));

        var sending = rig.SendAsync(Rig.Leads(1000), cancel.Token);
        await rig.Sandbox.WaitForRequestsAsync(2);
        await cancel.CancelAsync();

        var error = await Assert.ThrowsAsync<SendCanceledException>(() => sending);
        Assert.True(sending.IsCanceled);
        Assert.Equal((cancel.Token, 10, 10), (error.CancellationToken, error.Summary.EventsReceived, error.Summary.RowsUnconfirmed));
        Assert.Equal(Rig.Numbers(11, 20), rig.Rejects.Where(row => row.Kind == FailureKind.Unconfirmed).Select(row => row.Row));
        Assert.Equal(error.Summary.EventsFailed, rig.Rejects.Count);
    }

    [Fact]
    public async Task A_send_that_is_already_canceled_reads_nothing()
    {
        using var rig = new Rig();
        var canceled = new CancellationToken(canceled: true);

        var error = await Assert.ThrowsAsync<SendCanceledException>(async () => await rig.Client.StreamAsync(Rig.Leads(5), LeadMapper.Instance, canceled).ToListAsync());

        Assert.Equal((0, canceled), (error.Summary.RowsRead, error.CancellationToken));
    }

    [Fact]
    public async Task Leaving_a_stream_ends_the_send_and_keeps_its_summary()
    {
        using var rig = new Rig(OneByOne);
        var results = rig.Client.StreamAsync(Rig.Leads(int.MaxValue - 1), LeadMapper.Instance);

        await results.FirstAsync();

        Assert.InRange(rig.Sandbox.EventCount, results.Summary.EventsReceived, results.Summary.EventsReceived + results.Summary.RowsUnconfirmed);
        Assert.InRange(results.Summary.RowsRead, 10, 100);
        Assert.True(results.Summary.StoppedEarly);
    }

    [Fact]
    public async Task A_graceful_stop_delivers_what_was_read_and_returns()
    {
        using var rig = new Rig(OneByOne);
        using var stop = new CancellationTokenSource();
        var feed = Channel.CreateUnbounded<Lead>();
        var allRead = new TaskCompletionSource();
        Assert.All(Rig.Leads(15), row => Assert.True(feed.Writer.TryWrite(row)));
        var rows = feed.Reader.ReadAllAsync().Where(row => row.Id != "15" || allRead.TrySetResult());

        var sending = rig.Client.SendAsync(rows, LeadMapper.Instance, new SendOptions { StopToken = stop.Token });
        await allRead.Task;
        await stop.CancelAsync();

        var summary = await sending;
        Assert.Equal(((15, 0, 0), true), (summary.Counts(), summary.StoppedEarly));
    }

    [Fact]
    public async Task A_source_that_hears_of_the_stop_first_has_not_failed()
    {
        using var rig = new Rig();
        using var stop = new CancellationTokenSource();
        using var hasEnded = new ManualResetEventSlim();

        var sending = rig.Client.SendAsync(Rows(), LeadMapper.Instance, new SendOptions { StopToken = stop.Token });
        await Record.ExceptionAsync(() => sending);
        hasEnded.Set();

        Assert.True((await sending).StoppedEarly);

        // The latest callback runs first, so this one keeps the stop from every linked token.
        IEnumerable<Lead> Rows()
        {
            yield return Rig.Leads(1).Single();
            stop.Token.Register(hasEnded.Wait);
            _ = stop.CancelAsync();
            stop.Token.ThrowIfCancellationRequested();
        }
    }

    [Fact]
    public async Task A_graceful_stop_does_not_sit_out_a_pause()
    {
        var clock = new WatchedClock(Rig.Start);
        using var rig = new Rig(time: clock);
        using var stop = new CancellationTokenSource();
        rig.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromHours(1)));

        var sending = rig.Client.SendAsync(Rig.Leads(5), LeadMapper.Instance, rig.Recording with { StopToken = stop.Token });
        await clock.NextWaitAsync();
        await stop.CancelAsync();

        Assert.Equal((0, 5, 0), (await sending).Counts());
        Assert.All(rig.Rejects, row => Assert.Equal((FailureKind.NotDelivered, "the send was stopped"), (row.Kind, row.Reason)));
    }

    [Fact]
    public async Task A_sink_that_fails_stops_the_send()
    {
        using var rig = new Rig(OneByOne, sandbox => sandbox.RefuseEvent = json => Rig.RowOf(json) == 3);
        rig.Rejects.Error = new IOException("No space left on device");

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(1000)));

        Assert.Equal((StopCause.Storage, 9), (error.Cause, rig.Sandbox.EventCount));
        Assert.Contains("No space left on device", error.Message);
        Assert.Equal(error.Summary.EventsFailed, rig.Failures.Count());
    }

    [Fact]
    public async Task A_callback_that_throws_stops_the_send()
    {
        using var rig = new Rig(OneByOne);
        var options = new SendOptions { OnBatch = _ => throw new NotSupportedException() };

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(100_000), LeadMapper.Instance, options));

        Assert.Equal((StopCause.Callback, rig.Sandbox.EventCount, true), (error.Cause, error.Summary.EventsReceived, error.Summary.StoppedEarly));
    }

    [Fact]
    public async Task Disposing_leaves_the_callers_HTTP_client_alone_and_refuses_new_sends()
    {
        using var rig = new Rig();
        rig.Client.Dispose();
        using var second = new CapiClient(rig.Options, rig.Http);

        await Assert.ThrowsAsync<ObjectDisposedException>(() => rig.SendAsync(Rig.Leads(1)));
        Assert.Equal(1, (await second.SendAsync(Rig.Leads(1), LeadMapper.Instance)).EventsReceived);
        rig.Http.Dispose();
        Assert.Contains("disposed", (await Assert.ThrowsAsync<CapiException>(() => second.SendAsync(Rig.Leads(1), LeadMapper.Instance))).Message);
    }

    private sealed class UnfitMapper : IEventMapper<Lead>
    {
        public void Map(Lead row, EventWriter writer) => throw new MappingException("There is no column 'email'.");
    }
}
