namespace MetaCapi.Testing.Tests.Recording;

public sealed class JournalTests
{
    [Fact]
    public async Task A_request_and_its_events_stay_readable_after_later_requests()
    {
        await using var rig = await Rig.StartAsync();

        await rig.PostAsync(Rig.Body(Rig.Events(2), ""","test_event_code":"TEST1","partner_agent":"shop","upload_tag":"march" """));
        await rig.SendAsync(Rig.Events(3, first: 1));

        var (request, stored) = (rig.Sandbox.Requests[0], rig.Sandbox.Events[1]);
        Assert.Equal(("v26.0", "123", "TEST1", "shop", "march"), (request.ApiVersion, request.PixelId, request.TestEventCode, request.PartnerAgent, request.UploadTag));
        Assert.Equal(Rig.Now, request.ReceivedAt.ToUnixTimeSeconds());
        Assert.Equal(Rig.Events(2), request.Events.Select(json => json.GetRawText()));
        Assert.Equal(("123", "TEST1", "Lead", "1"), (stored.PixelId, stored.TestEventCode, stored.EventName, stored.EventId));
        Assert.Equal("#2 pixel 123: 3 sent, 2 stored, 1 repeated, HTTP 200", rig.Sandbox.Requests[1].ToString());
    }

    [Fact]
    public async Task A_sandbox_that_only_counts_shows_each_request_to_the_callback_in_turn()
    {
        var seen = new List<(long Number, string Json)>();
        await using var rig = await Rig.StartAsync(new() { KeepEvents = false, OnRequest = request => seen.Add((request.Number, request.Events[0].GetRawText())) });

        await Task.WhenAll(Rig.Events(200).Select(json => rig.SendAsync(json)));

        Assert.Equal(Enumerable.Range(1, 200).Select(i => (long)i), seen.Select(call => call.Number));
        Assert.Equal(Rig.Events(200).Order(), seen.Select(call => call.Json).Order());
        Assert.Equal((200, 200), (rig.Sandbox.EventCount, rig.Sandbox.RequestCount));
        Assert.Contains("KeepEvents", Assert.Throws<InvalidOperationException>(() => rig.Sandbox.Events).Message);
    }

    [Fact]
    public async Task An_exception_from_the_callback_is_not_swallowed()
    {
        var options = new SandboxOptions { OnRequest = _ => throw new FormatException() };
        await using var inProcess = await Rig.StartAsync(options);
        await using var loopback = await Rig.StartAsync(options, Transport.Kestrel);

        await Assert.ThrowsAsync<FormatException>(() => inProcess.SendAsync(Rig.Event()));
        Assert.Equal(500, (await loopback.SendAsync(Rig.Event())).Status);
    }

    [Fact]
    public async Task A_wait_ends_when_the_count_is_reached()
    {
        await using var rig = await Rig.StartAsync();
        var wait = rig.Sandbox.WaitForEventsAsync(3);

        await rig.SendAsync(Rig.Events(2));
        Assert.False(wait.IsCompleted);
        await rig.SendAsync(Rig.Events(3));

        await wait;
    }

    [Fact]
    public async Task A_wait_that_times_out_says_what_arrived_instead()
    {
        await using var rig = await Rig.StartAsync(new() { WaitTimeout = TimeSpan.FromMilliseconds(1) });
        await rig.SendAsync(Rig.Event(changes: "'event_name':'Purchase'"));

        var error = await Assert.ThrowsAsync<TimeoutException>(() => rig.Sandbox.WaitForEventsAsync(1));

        Assert.Contains("stored 0 events from 1 requests", error.Message);
        Assert.Contains("100/2804009: data[0]: A Purchase needs custom_data.value", error.Message);
    }

    [Fact]
    public async Task A_wait_can_be_cancelled()
    {
        await using var sandbox = new CapiSandbox();
        using var cancel = new CancellationTokenSource();
        var wait = sandbox.WaitForRequestsAsync(1, cancel.Token);

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => wait);
    }
}
