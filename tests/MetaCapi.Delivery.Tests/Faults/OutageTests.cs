using System.Collections.Concurrent;
using System.Net;
using System.Security.Authentication;

namespace MetaCapi.Delivery.Tests;

public sealed class OutageTests
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(5);

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public async Task A_closed_port_stops_the_send_at_the_limit_and_leaves_the_rest_unread(int concurrency)
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, concurrency), handler: Failing(HttpRequestError.ConnectionError));

        var stop = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(2000)));

        Assert.Equal((StopCause.Outage, true), (stop.Cause, stop.Summary.StoppedEarly));
        Assert.Contains("5 min", stop.Message);
        Assert.InRange(stop.Summary.RowsRead, 10, 10 * (concurrency + 1));
        Assert.Equal(stop.Summary.RowsRead, rig.Rejects.Count(row => row.Kind == FailureKind.NotDelivered));
        Assert.InRange(rig.Clock.GetUtcNow() - Rig.Start, Limit, Limit + (rig.Options.MaxRetryDelay * concurrency));
    }

    [Theory]
    [InlineData(503, 1)]
    [InlineData(500, 2)]
    [InlineData(429, 1)]
    public async Task An_outage_that_outlasts_the_retries_but_not_the_limit_fails_no_row(int status, int concurrency)
    {
        using var rig = new Rig(options => (options.MaxConcurrency, options.MaxRetries, options.MaxThrottleRetries) = (concurrency, 1, 1));
        rig.Sandbox.Enqueue(Enumerable.Repeat(SandboxFault.Html(status), status == 500 ? 10 : 5));

        Assert.Equal((30, 0, 0), (await SendAsync(rig, Rig.Leads(30))).Counts());
    }

    [Fact]
    public async Task A_server_that_never_answers_is_cut_off_at_the_limit()
    {
        var clock = new WatchedClock(Rig.Start);
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (10, 2), time: clock);
        rig.Sandbox.StandingFault = SandboxFault.Hold(new TaskCompletionSource().Task);

        var sending = SendAsync(rig, Rig.Leads(100));
        await rig.Sandbox.WaitForRequestsAsync(2);
        clock.Advance(Limit);

        var stop = await Assert.ThrowsAsync<CapiException>(() => sending);
        Assert.Equal((StopCause.Outage, 20, 2), (stop.Cause, stop.Summary.RowsUnconfirmed, rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task Time_in_which_nothing_is_sent_and_time_before_a_success_do_not_count()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency) = (1, 1));
        var pause = SandboxFault.Throttle(TimeSpan.FromMinutes(4));
        rig.Sandbox.Enqueue(pause, SandboxFault.None(), pause, SandboxFault.None(), pause);
        var reported = System.Threading.Channels.Channel.CreateUnbounded<BatchResult>();
        var options = new SendOptions { MaxOutage = Limit, OnBatch = result => reported.Writer.TryWrite(result) };

        Assert.Equal((3, 0, 0), (await rig.Client.SendAsync(AnHourApartAsync(), LeadMapper.Instance, options)).Counts());

        async IAsyncEnumerable<Lead> AnHourApartAsync()
        {
            foreach (var row in Rig.Leads(3))
            {
                yield return row;
                await reported.Reader.ReadAsync();
                rig.Clock.Advance(TimeSpan.FromHours(1));
            }
        }
    }

    [Theory]
    [InlineData(429)]
    [InlineData(503)]
    public async Task A_pause_past_the_limit_stops_the_send_at_once(int status)
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.Reply(status, "", headers: new Dictionary<string, string> { ["Retry-After"] = "10800" }));

        var stop = await Assert.ThrowsAsync<CapiException>(() => SendAsync(rig, Rig.Leads(3)));

        Assert.Equal((StopCause.Outage, 1, Rig.Start), (stop.Cause, rig.Sandbox.RequestCount, rig.Clock.GetUtcNow()));
        Assert.Contains("3 h, until 2026-03-02 15:00:00Z", stop.Message);
    }

    [Fact]
    public async Task Each_wait_is_told_as_it_starts_with_its_end()
    {
        using var rig = new Rig();
        var told = new ConcurrentQueue<(DateTimeOffset Now, Wait Wait)>();
        rig.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromHours(3)), SandboxFault.Html(502));

        await rig.Client.SendAsync(Rig.Leads(1), LeadMapper.Instance, new SendOptions { OnWait = wait => told.Enqueue((rig.Clock.GetUtcNow(), wait)) });

        var arrivals = rig.Sandbox.Requests.Select(request => request.ReceivedAt).ToList();
        Assert.Equal(arrivals[..2], told.Select(notice => notice.Now));
        Assert.All(told.Zip(arrivals[1..]), pair => Assert.Equal(pair.Second, pair.First.Wait.End, TimeSpan.FromMilliseconds(1)));
    }

    [Theory]
    [InlineData(80000)]
    [InlineData(80003)]
    [InlineData(80014)]
    public async Task Every_business_throttle_is_waited_out_for_the_seconds_that_it_names(int code)
    {
        using var rig = new Rig();
        var usage = new Dictionary<string, string> { ["X-Ad-Account-Usage"] = """{"acc_id_util_pct":100,"reset_time_duration":90}""" };
        rig.Sandbox.Enqueue(SandboxFault.Reply(400, $$$"""{"error":{"code":{{{code}}}}}""", headers: usage), SandboxFault.Reply(502, "", headers: usage));

        await rig.SendAsync(Rig.Leads(1));

        // The header comes with any reply, and is a wait only beside a throttle.
        Assert.Equal(90, rig.Clock.Waits.First().TotalSeconds);
        Assert.InRange(rig.Clock.Waits.Last().TotalSeconds, 0, 2);
    }

    [Fact]
    public async Task An_untrusted_certificate_is_fatal_and_a_cut_handshake_is_not()
    {
        var attempts = 0;
        var untrusted = new AuthenticationException("The remote certificate is invalid because of errors in the certificate chain: UntrustedRoot");
        using var rig = new Rig(handler: inner => new Interceptor(inner, (_, _) =>
            throw new HttpRequestException(HttpRequestError.SecureConnectionError, "No SSL", ++attempts == 1 ? new IOException("Unexpected EOF") : untrusted)));

        var stop = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(3)));

        Assert.Equal((StopCause.FatalReply, 2, 0), (stop.Cause, attempts, stop.Summary.RowsUnconfirmed));
        Assert.Contains("UntrustedRoot", stop.Message);
    }

    [Fact]
    public async Task Messaging_events_that_a_proxy_turned_away_stay_in_the_outbox()
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig(handler: inner => new Interceptor(inner, (_, _) =>
            throw new HttpRequestException(HttpRequestError.ProxyTunnelError, "The tunnel to http://ann:secret@proxy failed", null, HttpStatusCode.Forbidden)));
        await OutboxTests.AddAsync(outbox, Messages(3), rig.Clock);

        await rig.Client.DrainAsync(outbox, rig.Recording);

        Assert.Equal((3, 0), (outbox.Ids.Count, rig.Rejects.Count));
        Assert.All(rig.Failures, row => Assert.Equal(FailureKind.NotDelivered, row.Kind));
        Assert.Contains("the proxy refused the connection with HTTP 403", rig.Results[0].ErrorMessage);
        Assert.DoesNotContain("secret", rig.Results[0].ErrorMessage);
    }

    [Theory]
    [InlineData(true, 30)]
    [InlineData(false, 60)]
    public async Task An_outage_uses_up_few_messaging_events_and_the_rest_stay(bool hasLimit, int mostUsedUp)
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig();
        rig.Sandbox.StandingFault = SandboxFault.Html(503);
        await OutboxTests.AddAsync(outbox, Messages(1000), rig.Clock);

        var stop = await Record.ExceptionAsync(() => rig.Client.DrainAsync(outbox, rig.Recording with { MaxOutage = hasLimit ? Limit : null }));

        Assert.Equal(hasLimit ? StopCause.Outage : null, (stop as CapiException)?.Cause);
        Assert.InRange(rig.Sandbox.RequestCount, 1, mostUsedUp);
        Assert.Equal((rig.Sandbox.RequestCount, 1000 - rig.Sandbox.RequestCount), (rig.Rejects.Count, outbox.Ids.Count));
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(4, true)]
    [InlineData(1, false)]
    public async Task An_event_that_always_gets_a_500_stands_alone(int concurrency, bool fromOutbox)
    {
        var outbox = new PlainOutbox();
        using var rig = new Rig(
            options => (options.BatchSize, options.MaxConcurrency) = (100, concurrency),
            sandbox => sandbox.FaultForEvent = json => Rig.RowOf(json) == 7 ? SandboxFault.Transient() : null);
        await OutboxTests.AddAsync(outbox, Rig.Leads(300), rig.Clock);

        await (fromOutbox ? rig.Client.DrainAsync(outbox, rig.Recording) : SendAsync(rig, Rig.Leads(300)));

        Assert.Equal(Rig.Numbers(1, 300).Except([7]), rig.StoredRows);
        Assert.Equal((7, fromOutbox ? 1 : 300), (Assert.Single(rig.Failures).Row, outbox.Ids.Count));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public async Task An_event_that_always_gets_a_500_is_found_within_a_limit_that_is_shorter_than_the_retries(int concurrency)
    {
        using var rig = new Rig(
            options => options.MaxConcurrency = concurrency,
            sandbox => sandbox.FaultForEvent = json => Rig.RowOf(json) == 7 ? SandboxFault.Transient() : null);

        var summary = await rig.Client.SendAsync(Rig.Leads(100), LeadMapper.Instance, new SendOptions { MaxOutage = TimeSpan.FromSeconds(5) });

        Assert.Equal((99, 1, 0), summary.Counts());
    }

    [Fact]
    public async Task A_search_that_began_before_the_retries_ended_and_found_nothing_fails_no_row()
    {
        using var rig = new Rig(options => (options.MaxConcurrency, options.MaxRetries) = (1, 20));
        var oneSecond = SandboxFault.Reply(500, "", headers: new Dictionary<string, string> { ["Retry-After"] = "1" });
        rig.Sandbox.Enqueue(Enumerable.Repeat(oneSecond, 14));

        var summary = await rig.Client.SendAsync(Rig.Leads(100), LeadMapper.Instance, new SendOptions { MaxOutage = TimeSpan.FromSeconds(20) });

        Assert.Equal((100, 0, 0), summary.Counts());
    }

    [Fact]
    public async Task A_batch_that_always_gets_a_500_gives_way_to_those_behind_it()
    {
        using var rig = new Rig(
            options => (options.BatchSize, options.MaxConcurrency) = (100, 1),
            sandbox => sandbox.FaultForEvent = json => Rig.RowOf(json) <= 100 ? SandboxFault.Transient() : null);

        Assert.Equal((200, 100, 0), (await SendAsync(rig, Rig.Leads(300))).Counts());
        Assert.InRange(rig.Sandbox.RequestCount, 9, 15);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-5)]
    [InlineData(41 * 86400)]
    public async Task A_limit_out_of_range_is_named(int seconds)
    {
        using var rig = new Rig();
        var options = new SendOptions { MaxOutage = TimeSpan.FromSeconds(seconds) };

        var error = await Assert.ThrowsAsync<ArgumentException>(() => rig.Client.SendAsync(Rig.Leads(1), LeadMapper.Instance, options));

        Assert.StartsWith("SendOptions.MaxOutage must", error.Message);
    }

    private static IEnumerable<Lead> Messages(int count) => Rig.Leads(count).Select(row => row.AsMessage());

    private static Func<HttpMessageHandler, HttpMessageHandler> Failing(HttpRequestError error) =>
        inner => new Interceptor(inner, (_, _) => throw new HttpRequestException(error, "Connection refused"));

    private static Task<SendSummary> SendAsync(Rig rig, IEnumerable<Lead> rows) =>
        rig.Client.SendAsync(rows, LeadMapper.Instance, rig.Recording with { MaxOutage = Limit }).WaitAsync(TimeSpan.FromSeconds(30));
}
