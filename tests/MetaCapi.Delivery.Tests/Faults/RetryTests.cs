namespace MetaCapi.Delivery.Tests;

public sealed class RetryTests
{
    [Theory]
    [InlineData(400, 190, null, false, "Fatal")]
    [InlineData(500, 102, null, true, "Fatal")]
    [InlineData(403, 3, null, false, "Fatal")]
    [InlineData(403, 10, null, false, "Fatal")]
    [InlineData(403, 200, null, false, "Fatal")]
    [InlineData(403, 299, null, false, "Fatal")]
    [InlineData(400, 100, 33, false, "Fatal")]
    [InlineData(400, 100, 2804131, false, "UnclearRefusal")]
    [InlineData(400, 100, 2804132, false, "SetupRefused")]
    [InlineData(400, 99999, null, false, "Fatal")]
    [InlineData(404, null, null, false, "Fatal")]
    [InlineData(307, null, null, false, "Fatal")]
    [InlineData(400, 1, null, false, "Temporary")]
    [InlineData(400, 2, null, false, "Temporary")]
    [InlineData(400, 5000, null, false, "Temporary")]
    [InlineData(400, 21009, null, false, "Temporary")]
    [InlineData(400, 99999, null, true, "Temporary")]
    [InlineData(400, 100, 2804999, true, "Temporary")]
    [InlineData(408, null, null, false, "Temporary")]
    [InlineData(503, 99999, null, false, "Temporary")]
    [InlineData(200, null, null, false, "Temporary")]
    [InlineData(429, null, null, false, "Throttled")]
    [InlineData(400, 4, null, true, "Throttled")]
    [InlineData(400, 17, null, false, "Throttled")]
    [InlineData(400, 32, null, false, "Throttled")]
    [InlineData(400, 341, null, false, "Throttled")]
    [InlineData(400, 613, null, false, "Throttled")]
    [InlineData(400, 80004, 2446079, false, "Throttled")]
    [InlineData(400, 368, null, false, "Blocked")]
    [InlineData(400, 100, 2804003, false, "EventRefused")]
    [InlineData(400, 100, 2804999, false, "UnclearRefusal")]
    [InlineData(400, 100, null, false, "UnclearRefusal")]
    [InlineData(413, null, null, false, "TooLarge")]
    public void Errors_are_classed_by_code_before_status(int status, int? code, int? subcode, bool transient, string kind) =>
        Assert.Equal(kind, ReplyReader.Classify(status, code, subcode, transient).ToString());

    [Theory]
    [InlineData(null)]
    [InlineData("another app's secret")]
    public async Task A_missing_or_wrong_app_secret_is_fatal_and_blames_no_event(string? secret)
    {
        using var rig = new Rig(options => options.AppSecret = secret, sandbox => sandbox.AppSecret = "the right secret");

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(100)));

        Assert.Contains("Set AppSecret", error.Message);
        Assert.Equal((1, 100), (rig.Sandbox.RequestCount, rig.Failures.Count(row => row.Kind == FailureKind.NotDelivered)));
    }

    [Fact]
    public async Task An_HTML_502_and_a_connection_cut_mid_reply_are_resent()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.Enqueue(SandboxFault.Html(502), SandboxFault.CutMidReply(), SandboxFault.CutBeforeStoring(), SandboxFault.Html(200));
        using var client = new CapiClient(new CapiOptions { PixelId = Rig.Pixel, AccessToken = Rig.Token, Endpoint = sandbox.Endpoint, RetryDelay = TimeSpan.Zero });

        var summary = await client.SendAsync(Lead.Many(20, DateTimeOffset.UtcNow.ToUnixTimeSeconds()), LeadMapper.Instance);

        Assert.Equal(((20, 0, 0), 5, 20), (summary.Counts(), sandbox.RequestCount, sandbox.EventCount));
        Assert.Single(sandbox.Requests.Select(request => string.Concat(request.Events.Select(json => json.GetRawText()))).Distinct());
    }

    [Theory]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("[1]")]
    [InlineData("null")]
    [InlineData("""{"events_received":"5"}""")]
    [InlineData("""{"events_received":-1}""")]
    [InlineData("""{"error":"no"}""")]
    [InlineData("""{"error":{"code":2,"message":"\ud800"}}""")]
    public async Task A_200_that_is_not_Metas_is_resent(string body)
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.Reply(200, body));

        Assert.Equal((5, 2), ((await rig.SendAsync(Rig.Leads(5))).EventsReceived, rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task Resends_back_off_with_jitter_and_then_the_rows_are_unconfirmed_while_the_send_goes_on()
    {
        using var rig = new Rig(options => (options.BatchSize, options.MaxConcurrency, options.MaxRetries) = (5, 1, 9));
        rig.Sandbox.Enqueue(Enumerable.Repeat(SandboxFault.Transient(), 10));

        var summary = await rig.SendAsync(Rig.Leads(10));

        var waits = rig.Clock.Waits.Select(wait => wait.TotalSeconds).ToList();
        Assert.Equal(((5, 5, 0), 5), (summary.Counts(), summary.RowsUnconfirmed));
        Assert.StartsWith("unconfirmed: gave up after 10 attempts: Meta error 2", rig.Results[0].ErrorMessage);
        Assert.InRange(waits[0], 0, 2);
        Assert.InRange(waits.Sum(), 30, 9 * 30);
        Assert.All(waits, wait => Assert.InRange(wait, 0, 30));
        Assert.NotEqual([0.5, 1, 2], waits.Take(3));
    }

    [Fact]
    public async Task A_reply_that_takes_too_long_is_given_up_and_resent()
    {
        var clock = new WatchedClock(Rig.Start);
        using var rig = new Rig(options => (options.RequestTimeout, options.RetryDelay) = (TimeSpan.FromSeconds(20), TimeSpan.Zero), time: clock);
        rig.Sandbox.Enqueue(SandboxFault.Hold(new TaskCompletionSource().Task));

        var sending = rig.SendAsync(Rig.Leads(5));
        await rig.Sandbox.WaitForRequestsAsync(1);
        clock.Advance(TimeSpan.FromSeconds(20));

        Assert.Equal((5, 2), ((await sending).EventsReceived, rig.Sandbox.RequestCount));
        Assert.Contains("RequestTimeout", rig.Client.Health.LastFaultText);
    }

    [Fact]
    public async Task Throttling_twice_waits_and_resends_with_no_split_and_no_blame()
    {
        using var rig = new Rig(options => options.MaxRetries = 0);
        rig.Sandbox.Enqueue(SandboxFault.Throttle(), SandboxFault.Throttle());

        var summary = await rig.SendAsync(Rig.Leads(100));

        Assert.Equal((100, 0, 0), summary.Counts());
        Assert.Equal([100, 100, 100], rig.Sandbox.Requests.Select(request => request.EventCount));
        Assert.Equal([2, 4], rig.Clock.Waits.Select(wait => wait.TotalSeconds));
    }

    [Theory]
    [InlineData(400, 4, "X-Business-Use-Case-Usage", """{"1":[{"estimated_time_to_regain_access":3},{"estimated_time_to_regain_access":19}]}""", 19 * 60)]
    [InlineData(400, 4, "X-Business-Use-Case-Usage", """{"1":[{"estimated_time_to_regain_access":1e300}]}""", 24 * 60 * 60)]
    [InlineData(400, 4, "X-App-Usage", "not json", 2)]
    [InlineData(429, 0, "Retry-After", "45", 45)]
    [InlineData(429, 0, "Retry-After", "Mon, 02 Mar 2026 12:01:30 GMT", 90)]
    [InlineData(503, 2, "Retry-After", "120", 120)]
    public async Task The_wait_is_as_long_as_the_reply_asks(int status, int code, string header, string value, int seconds)
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.Reply(status, $$$"""{"error":{"code":{{{code}}}}}""", headers: new Dictionary<string, string> { [header] = value }));

        await rig.SendAsync(Rig.Leads(1));

        Assert.Equal(TimeSpan.FromSeconds(seconds), rig.Sandbox.Requests[1].ReceivedAt - Rig.Start);
    }

    [Fact]
    public async Task Throttling_pauses_every_client_of_a_gate_and_a_pause_from_outside_does_not_echo()
    {
        var clock = new WatchedClock(Rig.Start);
        using var rig = new Rig(time: clock);
        using var other = new CapiClient(new ClientServices { Gate = rig.Client.Gate, HttpClient = () => rig.Http }, rig.Options);
        var announced = new List<TimeSpan>();
        rig.Client.Gate.Throttled += announced.Add;
        rig.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromMinutes(10)));

        var first = rig.SendAsync(Rig.Leads(1));
        await clock.NextWaitAsync();
        var second = other.SendAsync(Rig.Leads(2), LeadMapper.Instance);
        await clock.NextWaitAsync();
        other.Gate.Pause(TimeSpan.FromMinutes(15));
        clock.Advance(TimeSpan.FromMinutes(10));
        await Task.WhenAll(clock.NextWaitAsync(), clock.NextWaitAsync());
        clock.Advance(TimeSpan.FromMinutes(5));
        await Task.WhenAll(first, second);

        Assert.Equal([0, 15, 15], rig.Sandbox.Requests.Select(request => (request.ReceivedAt - Rig.Start).TotalMinutes));
        Assert.Equal([TimeSpan.FromMinutes(10)], announced);
    }

    [Fact]
    public async Task Endless_throttling_ends_in_rows_that_are_safe_to_replay()
    {
        using var rig = new Rig();
        rig.Sandbox.StandingFault = SandboxFault.Throttle();

        await rig.SendAsync(Rig.Leads(3));

        Assert.Equal((11, TimeSpan.FromMinutes(5)), (rig.Sandbox.RequestCount, rig.Clock.Waits.Max()));
        Assert.Equal(3, rig.Rejects.Count(row => row.Kind == FailureKind.NotDelivered));
    }

    [Fact]
    public async Task A_policy_block_is_retried_briefly_and_then_fatal()
    {
        using var rig = new Rig();
        rig.Sandbox.StandingFault = SandboxFault.Error(368);

        var error = await Assert.ThrowsAsync<CapiException>(() => rig.SendAsync(Rig.Leads(3)));

        Assert.Equal((368, 3), (error.ErrorCode, rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task An_event_that_goes_stale_during_a_wait_fails_alone()
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromMinutes(10)));
        var rows = Rig.Leads(5).Select(row => row.Id == "3" ? row with { Time = Rig.Now - (7 * 86400) + 60 } : row);

        await rig.SendAsync(rows);

        Assert.Equal([5, 4], rig.Sandbox.Requests.Select(request => request.EventCount));
        Assert.True(Assert.Single(rig.Failures) is { Row: 3, Field: "event_time", Kind: FailureKind.Invalid });
    }

    [Theory]
    [InlineData(3, 7)]
    [InlineData(10, 0)]
    public async Task A_200_that_counts_too_few_is_partial_and_its_rows_are_unconfirmed(int missing, int received)
    {
        using var rig = new Rig();
        var ledger = new SetLedger();
        rig.Sandbox.Enqueue(SandboxFault.Undercount(missing));

        var summary = await rig.Client.SendAsync(Rig.Leads(10), LeadMapper.Instance, rig.Recording with { Ledger = ledger });

        Assert.Equal(((received, missing, 0), BatchStatus.Partial, 1), (summary.Counts(), rig.Results[0].Status, rig.Sandbox.RequestCount));
        Assert.Equal(10, rig.Rejects.Count(row => row.Kind == FailureKind.Unconfirmed && row.Reason.StartsWith("unconfirmed", StringComparison.Ordinal)));
        Assert.Empty(ledger.Keys);
    }

    [Fact]
    public async Task An_endless_reply_is_cut_at_the_limit()
    {
        using var rig = new Rig(handler: inner => new Interceptor(inner, (_, _) => Task.FromResult(new HttpResponseMessage { Content = new StreamContent(new Spaces()) })));

        await rig.SendAsync(Rig.Leads(1));

        Assert.Equal("unconfirmed: HTTP 200 with a reply over the limit of 1 MiB", Assert.Single(rig.Failures).Reason);
    }

    private sealed class Spaces : MemoryStream
    {
        public override bool CanSeek => false;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            buffer.Span.Fill((byte)' ');
            return new(buffer.Length);
        }
    }
}
