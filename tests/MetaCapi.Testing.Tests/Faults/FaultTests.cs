using System.Text.Json;

namespace MetaCapi.Testing.Tests.Faults;

public sealed class HandlerFaultTests() : FaultTests(Transport.Handler);

public sealed class KestrelFaultTests() : FaultTests(Transport.Kestrel);

/// <summary>Each fault must look the same to a client on both transports.</summary>
public abstract class FaultTests(Transport transport)
{
    [Fact]
    public async Task A_script_strikes_requests_in_order_and_then_ends()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.Transient(), SandboxFault.None(), SandboxFault.Fatal(), SandboxFault.Error(100, 33, 404), SandboxFault.Transient(1, 503).AfterStoring());

        var answers = new List<Answer>();
        foreach (var json in Rig.Events(6))
        {
            answers.Add(await rig.SendAsync(json));
        }

        Assert.Equal(["500: 2", "200: 1", "400: 190/463", "404: 100/33", "503: 1", "200: 1"], answers.Select(answer => answer.Outcome));
        Assert.True(answers[0].Error.GetProperty("is_transient").GetBoolean());
        Assert.Equal(["1", "4", "5"], rig.Sandbox.Events.Select(stored => stored.EventId));
        Assert.Equal(["Transient", null, "Fatal", "Error", "Transient.AfterStoring", null], rig.Sandbox.Requests.Select(request => request.Fault?.ToString()));
        Assert.All(rig.Sandbox.Requests, request => Assert.Equal(1, request.EventCount));
    }

    [Fact]
    public async Task Throttling_says_how_long_in_minutes_and_in_seconds()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.Throttle(TimeSpan.FromSeconds(61), TimeSpan.FromSeconds(7)), SandboxFault.Throttle(code: 17));

        var first = await rig.SendAsync(Rig.Event());
        var second = await rig.SendAsync(Rig.Event());

        var usage = JsonElement.Parse(first.Response.Headers.GetValues("X-Business-Use-Case-Usage").Single()).EnumerateObject().Single().Value[0];
        Assert.Equal(2, usage.GetProperty("estimated_time_to_regain_access").GetInt32());
        Assert.Equal(TimeSpan.FromSeconds(7), first.Response.Headers.RetryAfter.Delta);
        Assert.Null(second.Response.Headers.RetryAfter);
        Assert.Equal(("400: 80004", "400: 17", 0), (first.Outcome, second.Outcome, rig.Sandbox.EventCount));
    }

    [Theory]
    [InlineData(502)]
    [InlineData(200)]
    public async Task An_html_reply_stores_nothing(int status)
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.Html(status));

        var answer = await rig.SendAsync(Rig.Event());

        Assert.Equal((status, "text/html"), (answer.Status, answer.Response.Content.Headers.ContentType.MediaType));
        Assert.Contains("<html>", answer.Text);
        Assert.Empty(rig.Sandbox.Events);
    }

    [Fact]
    public async Task A_reply_can_be_spelled_out()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.Reply(307, "moved", "text/plain", new Dictionary<string, string> { ["Location"] = "/elsewhere" }));

        var answer = await rig.SendAsync(Rig.Event());

        Assert.Equal((307, "moved", "/elsewhere"), (answer.Status, answer.Text, answer.Response.Headers.Location.OriginalString));
    }

    [Fact]
    public async Task A_body_over_the_limit_gets_413_and_one_at_the_limit_passes()
    {
        var limit = (int)Rig.Body([Rig.Event("1")]).Headers.ContentLength.Value;
        await using var rig = await Rig.StartAsync(new() { MaxRequestBytes = limit }, transport);

        Assert.Equal(413, (await rig.SendAsync(Rig.Event("22"))).Status);
        Assert.Equal(413, (await rig.SendAsync(Rig.Event(new string('x', 3_000_000)))).Status);
        Assert.Equal(200, (await rig.SendAsync(Rig.Event("1"))).Status);
        Assert.Equal(limit + 1, rig.Sandbox.Requests[0].ByteCount);
        Assert.Equal(1, rig.Sandbox.EventCount);
    }

    [Fact]
    public async Task An_undercount_loses_the_events_that_it_does_not_count()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.Undercount(2), SandboxFault.Undercount(9));

        Assert.Equal("200: 1", (await rig.SendAsync(Rig.Events(3))).Outcome);
        Assert.Equal("200: 0", (await rig.SendAsync(Rig.Events(3, first: 10))).Outcome);
        Assert.Equal("0", Assert.Single(rig.Sandbox.Events).EventId);
    }

    [Fact]
    public async Task An_echoed_token_is_in_the_reply_but_not_in_the_record()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.EchoToken());

        var answer = await rig.SendAsync(Rig.Event());

        Assert.Contains(Rig.Token, answer.Error.GetProperty("message").GetString());
        Assert.Contains(Rig.Token, answer.Error.GetProperty("error_user_msg").GetString());
        Assert.Equal("#1 pixel 123: 1 sent, 0 stored, HTTP 400, fault EchoToken, error 190: Malformed access token", rig.Sandbox.Requests[0].ToString());
    }

    [Fact]
    public async Task A_cut_connection_throws_whether_or_not_the_events_were_stored()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.CutBeforeStoring(), SandboxFault.CutAfterStoring(), SandboxFault.CutMidReply());

        foreach (var json in Rig.Events(3))
        {
            var error = await Assert.ThrowsAsync<HttpRequestException>(() => rig.SendAsync(json));
            Assert.IsAssignableFrom<IOException>(error.InnerException);
        }

        Assert.Equal("200: 1", (await rig.SendAsync(Rig.Event("3"))).Outcome);
        Assert.Equal(["1", "2", "3"], rig.Sandbox.Events.Select(stored => stored.EventId));
        Assert.Equal([0, 0, 200, 200], rig.Sandbox.Requests.Select(request => request.StatusCode));
    }

    [Fact]
    public async Task A_reply_cut_midway_gives_its_headers_and_some_bytes_first()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        rig.Sandbox.Enqueue(SandboxFault.CutMidReply());
        using var request = new HttpRequestMessage(HttpMethod.Post, Rig.Path) { Content = Rig.Body([Rig.Event()]) };
        using var received = new MemoryStream();

        using var response = await rig.Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        var body = await response.Content.ReadAsStreamAsync();
        var error = await Assert.ThrowsAsync<HttpIOException>(() => body.CopyToAsync(received));

        Assert.True(response.IsSuccessStatusCode);
        Assert.Equal(HttpRequestError.ResponseEnded, error.HttpRequestError);
        Assert.Equal(response.Content.Headers.ContentLength / 2, received.Length);
    }

    [Fact]
    public async Task Latency_and_slowness_add_up_on_the_given_clock()
    {
        await using var rig = await Rig.StartAsync(new() { Latency = TimeSpan.FromHours(1) }, transport);
        rig.Sandbox.Enqueue(SandboxFault.Slow(TimeSpan.FromHours(1)));
        var slow = rig.SendAsync(Rig.Event("slow"));
        await rig.Sandbox.WaitForRequestsAsync(1);
        var usual = rig.SendAsync(Rig.Event("usual"));
        await rig.Sandbox.WaitForEventsAsync(2);

        Assert.False(usual.IsCompleted);
        rig.Clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal("200: 1", (await usual).Outcome);
        Assert.False(slow.IsCompleted);
        rig.Clock.Advance(TimeSpan.FromHours(1));
        Assert.Equal("200: 1", (await slow).Outcome);
    }

    [Fact]
    public async Task The_peak_counts_requests_held_together_and_not_those_in_turn()
    {
        await using var rig = await Rig.StartAsync(transport: transport);
        foreach (var json in Rig.Events(20))
        {
            await rig.SendAsync(json);
        }

        Assert.Equal(1, rig.Sandbox.PeakConcurrentRequests);

        var release = new TaskCompletionSource();
        rig.Sandbox.StandingFault = SandboxFault.Hold(release.Task);
        var sends = Rig.Events(5, first: 20).Select(json => rig.SendAsync(json)).ToArray();
        await rig.Sandbox.WaitForRequestsAsync(25);
        release.SetResult();

        Assert.All(await Task.WhenAll(sends), answer => Assert.Equal("200: 1", answer.Outcome));
        Assert.Equal(5, rig.Sandbox.PeakConcurrentRequests);
    }

    [Fact]
    public async Task A_client_that_gives_up_on_a_slow_reply_has_had_its_events_stored()
    {
        await using var rig = await Rig.StartAsync(new() { Latency = TimeSpan.FromHours(1) }, transport);
        using var giveUp = new CancellationTokenSource();
        var send = rig.PostAsync(Rig.Body([Rig.Event()]), cancellationToken: giveUp.Token);
        await rig.Sandbox.WaitForRequestsAsync(1);

        await giveUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => send);
        Assert.Single(rig.Sandbox.Events);
    }

    [Fact]
    public async Task Disposing_cuts_waiting_requests_and_keeps_the_record()
    {
        await using var rig = await Rig.StartAsync(new() { Latency = TimeSpan.FromHours(1) }, transport);
        var send = rig.SendAsync(Rig.Event());
        await rig.Sandbox.WaitForRequestsAsync(1);

        await rig.Sandbox.DisposeAsync();

        await Assert.ThrowsAsync<HttpRequestException>(() => send);
        Assert.Single(rig.Sandbox.Events);
    }
}
