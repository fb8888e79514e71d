using System.Net;
using System.Net.Http.Json;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Testing.Tests;

/// <summary>The examples of docs/testing.md.</summary>
public sealed class ManualExamples
{
    [Fact]
    public async Task Send_and_read_back()
    {
        await using var sandbox = new CapiSandbox();
        using var http = new HttpClient(sandbox.CreateHandler()) { BaseAddress = sandbox.Endpoint };

        var lead = new
        {
            event_name = "Lead",
            event_time = DateTimeOffset.UtcNow.ToUnixTimeSeconds(),
            event_id = "lead-1",
            action_source = "email",
            user_data = new { em = "62a14e44f765419d10fea99367361a727c12365e2520f32218d505ed9aa0f62f" },
        };
        await http.PostAsJsonAsync("v26.0/1234567890/events", new { data = new[] { lead }, access_token = "any" });

        Assert.Equal("lead-1", Assert.Single(sandbox.Events).EventId);
        Assert.Empty(sandbox.Requests[0].Messages);
    }

    [Fact]
    public async Task Script_and_seed_faults()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions
        {
            Seed = 7,
            FaultRates = { [SandboxFault.Transient()] = 0.1, [SandboxFault.CutAfterStoring()] = 0.05 },
        });
        sandbox.Enqueue(SandboxFault.Throttle(retryAfter: TimeSpan.FromSeconds(2)), SandboxFault.Html(502));

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = sandbox.Endpoint };
        using var first = await http.PostAsync(Rig.Path, Rig.Body([Rig.Event()]));
        using var second = await http.PostAsync(Rig.Path, Rig.Body([Rig.Event()]));
        Assert.Equal(TimeSpan.FromSeconds(2), first.Headers.RetryAfter.Delta);
        Assert.Equal(HttpStatusCode.BadGateway, second.StatusCode);
    }

    [Fact]
    public async Task An_outage_and_one_events_fault()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(Rig.Now));
        await using var sandbox = new CapiSandbox(new SandboxOptions
        {
            TimeProvider = clock,
            FaultForEvent = json => json.GetProperty("event_id").ValueEquals("lead-7") ? SandboxFault.PageNotLinked() : null,
        });
        sandbox.FailFor(TimeSpan.FromMinutes(2), SandboxFault.Html(503));

        using var http = new HttpClient(sandbox.CreateHandler()) { BaseAddress = sandbox.Endpoint };
        using var during = await http.PostAsync(Rig.Path, Rig.Body([Rig.Event("lead-6")]));
        clock.Advance(TimeSpan.FromMinutes(2));
        using var after = await http.PostAsync(Rig.Path, Rig.Body([Rig.Event("lead-6")]));
        using var unlinked = await http.PostAsync(Rig.Path, Rig.Body([Rig.Event("lead-7")]));
        Assert.Equal([(503, null), (200, null), (400, 2804131)], sandbox.Requests.Select(request => (request.StatusCode, request.ErrorSubcode)));
    }
}
