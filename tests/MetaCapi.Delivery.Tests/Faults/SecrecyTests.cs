using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;

namespace MetaCapi.Delivery.Tests;

public sealed class SecrecyTests
{
    [Fact]
    public async Task With_trace_logging_a_connection_error_and_an_echo_show_the_token_nowhere()
    {
        var logs = new FakeLoggerProvider();
        using var factory = LoggerFactory.Create(logging => logging.SetMinimumLevel(LogLevel.Trace).AddProvider(logs));
        var spans = new ConcurrentQueue<Activity>();
        using var listener = new ActivityListener { ShouldListenTo = _ => true, Sample = (ref _) => ActivitySamplingResult.AllData, ActivityStopped = spans.Enqueue };
        ActivitySource.AddActivityListener(listener);
        var attempts = 0;
        using var folder = new TempFolder();
        using var rig = new Rig(
            options => (options.BatchSize, options.MaxConcurrency, options.MaxRetries) = (1, 1, 0),
            logs: factory,
            handler: inner => new Interceptor(inner, async (request, next) => attempts++ == 0
                ? throw new HttpRequestException("Refused.", new IOException($"Could not send {await request.Content!.ReadAsStringAsync()}"))
                : await next()));
        rig.Sandbox.Enqueue(SandboxFault.CutMidReply(), SandboxFault.EchoToken(100, 2804019), SandboxFault.EchoToken(2, statusCode: 500), SandboxFault.EchoToken());

        CapiException error;
        using (var rejects = new RejectFile(folder["rejects.jsonl"]))
        {
            error = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(5), LeadMapper.Instance, rig.Recording with { Rejects = rejects }));
        }

        string[] outputs =
        [
            error.ToString(),
            JsonSerializer.Serialize(rig.Results),
            await File.ReadAllTextAsync(folder["rejects.jsonl"]),
            rig.Client.Health.ToString(),
            string.Concat(logs.Collector.GetSnapshot().Select(record => $"{record.Message} {record.Exception}")),
            string.Concat(spans.Select(span => $"{span.StatusDescription} {string.Concat(span.TagObjects)}")),
        ];
        Assert.All(outputs, output => Assert.Contains("[hidden]", output));
        Assert.All(outputs, output => Assert.DoesNotContain(Rig.Token[..8], output));
    }

    [Theory]
    [InlineData("Bad address 203.0.113.7.", "Bad address [hidden].")]
    [InlineData("Bad note 'DEAR \"ZOË\", call me back'", "Bad note '[hidden]'")]
    [InlineData("Bad JSON \"Dear \\\"Zoë\\\", call me back\"", "Bad JSON \"[hidden]\"")]
    [InlineData("Bad note Dear \"Zoë\", call...", "Bad note [hidden]...")]
    [InlineData("Bad hash 62a14e44f765419d10fea99367361a727c12365e2520f32218d505ed9aa0f62f", "Bad hash [hidden]")]
    [InlineData("Bad id 804 in error 2804019", "Bad id [hidden] in error 2804019")]
    [InlineData("Bad token ...q7Kd1LwYtN8vRj2h... for a Lead", "Bad token ...[hidden]... for a Lead")]
    [InlineData("Bad token EAAGm0PX4ZCpsBOzq7Kd1LwYtN8vRj2hUe5fXcAi9%7CTestOnly&x", "Bad token [hidden]&x")]
    [InlineData("Bad secret s3cr3t-of-the-app", "Bad secret [hidden]")]
    [InlineData("Two\nlines \u001b[31mred", "Two lines  [31mred")]
    public async Task A_reply_is_shown_without_secrets_values_or_control_characters(string said, string shown)
    {
        using var rig = new Rig(options => options.AppSecret = "s3cr3t-of-the-app");
        var row = new Lead("804", "John_Smith@gmail.com", Rig.Now) { Address = "203.0.113.7", Note = "Dear \"Zoë\", call me back" };
        rig.Sandbox.Enqueue(
            SandboxFault.Reply(400, JsonSerializer.Serialize(new { error = new { code = 100, error_subcode = 2804019, message = said } })),
            SandboxFault.Reply(200, JsonSerializer.Serialize(new { events_received = 1, messages = new[] { said }, fbtrace_id = Rig.Token[..30] })));

        await rig.SendAsync([row]);
        await rig.SendAsync([row]);

        Assert.Equal($"Meta error 100/2804019: {shown}", rig.Results[0].ErrorMessage);
        Assert.Equal((shown, "[hidden]"), (Assert.Single(rig.Results[1].Messages), rig.Results[1].FbTraceId));
    }

    [Fact]
    public async Task A_long_reply_is_cut_without_exposing_the_start_of_the_token()
    {
        using var rig = new Rig();
        rig.Sandbox.Enqueue(SandboxFault.Error(100, 2804019, message: new string('.', 495) + Rig.Token + new string('.', 9000)));

        await rig.SendAsync(Rig.Leads(1));

        Assert.EndsWith("..[hidden]...", rig.Results[0].ErrorMessage);
    }

    [Theory]
    [InlineData(307, false)]
    [InlineData(307, true)]
    [InlineData(302, true)]
    public async Task A_redirect_never_takes_the_token_elsewhere(int status, bool callersClientFollows)
    {
        await using var elsewhere = await CapiSandbox.StartAsync();
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Reply(status, "", headers: new Dictionary<string, string> { ["Location"] = $"{elsewhere.Endpoint}v26.0/1/events" });
        using var http = callersClientFollows ? new HttpClient(new SocketsHttpHandler { UseProxy = false }) : null;
        using var client = new CapiClient(new CapiOptions { PixelId = Rig.Pixel, AccessToken = Rig.Token, Endpoint = sandbox.Endpoint }, http);

        var error = await Assert.ThrowsAsync<CapiException>(() => client.SendAsync(Lead.Many(1, DateTimeOffset.UtcNow.ToUnixTimeSeconds()), LeadMapper.Instance));

        Assert.Contains("redirects are not followed", error.Message);
        Assert.Equal(0, elsewhere.Requests.Sum(request => request.ByteCount));
    }
}
