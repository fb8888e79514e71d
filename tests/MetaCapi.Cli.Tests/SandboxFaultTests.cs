using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

public sealed class SandboxFaultTests
{
    [Theory]
    [InlineData("outage", "HTTP 503")]
    [InlineData("no-answer", "no reply, fault NoAnswer")]
    [InlineData("throttle --for 3h", "error 80004")]
    [InlineData("setup", "error 100/2804132")]
    [InlineData("TOKEN", "error 190")]
    public async Task A_named_fault_strikes_the_requests(string fault, string logged)
    {
        using var workspace = new Workspace();
        using var sandbox = workspace.Start($"sandbox --fault {fault}");
        await sandbox.UntilAsync(tool => tool.Output.EndsWith('\n'));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(sandbox.Output.Trim()) };

        var posting = PostAsync(http);
        await sandbox.UntilAsync(tool => tool.Error.Contains("#1 pixel 7", StringComparison.Ordinal));
        http.CancelPendingRequests();
        await ((Task)posting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        Assert.Contains(logged, sandbox.Error);
    }

    [Fact]
    public async Task The_time_of_a_fault_runs_from_the_first_request_that_it_strikes()
    {
        var clock = new ManualClock();
        await using var sandbox = await Rehearsal.Of("outage", "30s").StartAsync(new SandboxOptions { TimeProvider = clock });
        using var http = new HttpClient(sandbox.CreateHandler()) { BaseAddress = sandbox.Endpoint };

        foreach (var seconds in new[] { 3600, 29, 1 })
        {
            clock.Seconds += seconds;
            using var response = await PostAsync(http);
        }

        Assert.Equal([true, true, false], sandbox.Requests.Select(request => request.Fault is not null));
    }

    [Fact]
    public async Task The_certificate_fault_serves_https()
    {
        await using var sandbox = await Rehearsal.Of("certificate", null).StartAsync(new SandboxOptions());

        Assert.Equal("https", sandbox.Endpoint.Scheme);
    }

    [Theory]
    [InlineData("--fault outge", "Did you mean 'outage'?")]
    [InlineData("--for 30s", "--for needs --fault")]
    [InlineData("--fault outage --for long", "--for must be a length of time")]
    [InlineData("--fault certificate --for 5s", "Leave out --for")]
    public async Task A_mistake_exits_with_2_before_it_listens(string options, string said)
    {
        using var workspace = new Workspace();

        Assert.Empty((await workspace.RunAsync($"sandbox {options}")).Is(2, said).Output);
    }

    private static Task<HttpResponseMessage> PostAsync(HttpClient http) =>
        http.PostAsync("v26.0/7/events", new StringContent("""{"data":[{}],"access_token":"any"}""", null, "application/json"));

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
