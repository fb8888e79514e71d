using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

// Each run names a loopback endpoint, so that a check which breaks still reaches nothing else.
public sealed class DoctorAccessTests : IDisposable
{
    private readonly Workspace _workspace = new();

    [Fact]
    public async Task A_good_setup_is_shown_by_one_request_without_events()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Pixels = { ["7"] = Workspace.Token }, AppSecret = "app-secret" });
        (_workspace.Variables["META_PIXEL_ID"], _workspace.Variables["META_APP_SECRET"]) = ("7", "app-secret");

        var outcome = await _workspace.RunAsync($"doctor --endpoint {sandbox.Endpoint} --api-version v25.0");

        outcome.Is(0).Has("ok", "pixel 7").Has("ok", "clock").Has("ok", "time zones").Has("not checked", "events", "not linked to a Page");
        var request = Assert.Single(sandbox.Requests);
        Assert.Equal((0, "v25.0"), (request.EventCount, request.ApiVersion));
    }

    [Theory]
    [InlineData(200, """{"events_received":0}""", "ok", "accepts")]
    [InlineData(200, """{"events_received":1}""", "failed", "--endpoint")]
    [InlineData(200, "<html>Sign in to the Wi-Fi</html>", "failed", "--endpoint")]
    [InlineData(400, """{"error":{"code":100,"message":"Invalid parameter"}}""", "failed", "Meta error 100")]
    [InlineData(400, """{"error":{"code":100,"error_subcode":2804132,"message":"param data must be non-empty"}}""", "failed", "100/2804132")]
    [InlineData(400, """{"error":{"code":100,"error_subcode":33}}""", "failed", "Fix: Compare the id")]
    [InlineData(400, """{"error":{"code":100,"message":"Invalid appsecret_proof"}}""", "failed", "META_APP_SECRET")]
    [InlineData(400, """{"error":{"code":190}}""", "failed", "META_ACCESS_TOKEN")]
    [InlineData(400, """{"error":{"code":200}}""", "failed", "Fix: Give the token's")]
    [InlineData(400, """{"error":{"code":80004}}""", "failed", "Fix: Wait")]
    [InlineData(500, """{"error":{"code":2}}""", "failed", "Fix: Try again")]
    public async Task Only_the_two_known_replies_show_access(int status, string body, string verdict, string said)
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Reply(status, body);

        (await RunAsync(sandbox)).Is(verdict == "ok" ? 0 : 3).Has(verdict, "pixel 7", said);

        Assert.Equal(1, sandbox.RequestCount);
    }

    [Fact]
    public async Task A_servers_text_stays_one_plain_line_without_the_token()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.Error(190, message: $"\e[2Jbad\nok  forged {Workspace.Token}");

        var outcome = (await RunAsync(sandbox)).Is(3).Has("failed", "pixel 7", "bad", "forged [hidden]");

        Assert.DoesNotContain('\e', outcome.Output);
    }

    [Fact]
    public async Task A_silent_endpoint_is_given_up_on()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        sandbox.StandingFault = SandboxFault.NoAnswer();

        (await RunAsync(sandbox, "--timeout 200ms")).Is(3).Has("failed", "pixel 7", "did not answer within 0.2 s").Has("not checked", "clock");
    }

    [Fact]
    public async Task A_closed_port_and_an_untrusted_certificate_each_have_their_fix()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { UseUntrustedCertificate = true });

        (await RunAsync(sandbox)).Is(3).Has("failed", "pixel 7", "Fix: Install");
        (await _workspace.RunAsync("doctor --pixel-id 7 --endpoint http://127.0.0.1:0")).Is(3).Has("failed", "pixel 7", "Fix: Check the network");
    }

    [Theory]
    [InlineData(-10, "ahead of")]
    [InlineData(10, "behind")]
    public async Task A_clock_that_is_minutes_off_is_a_local_fault(int serverMinutes, string said)
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { TimeProvider = new ShiftedClock(TimeSpan.FromMinutes(serverMinutes)) });

        (await RunAsync(sandbox)).Is(2).Has("ok", "pixel 7").Has("failed", "clock", $"10 minutes {said}", "Fix:");
    }

    [Fact]
    public async Task Without_token_and_pixel_both_are_named_and_no_request_is_made()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        _workspace.Variables["META_ACCESS_TOKEN"] = null;

        var outcome = await _workspace.RunAsync($"doctor --endpoint {sandbox.Endpoint}");

        outcome.Is(2).Has("failed", "token", "META_ACCESS_TOKEN").Has("failed", "pixel", "--pixel-id").Has("ok", "time zones");
        Assert.Equal(0, sandbox.RequestCount);
    }

    [Theory]
    [InlineData($"--pixel-id 7 --access-token-file {Workspace.Token}", "--access-token-file")]
    [InlineData($"--pixel-id {Workspace.Token}", "digits only")]
    [InlineData("--pixel-id 7 --api-version 26", "--api-version")]
    public async Task A_wrong_option_keeps_back_the_request_but_not_the_other_checks(string options, string said)
    {
        await using var sandbox = await CapiSandbox.StartAsync();

        var outcome = await _workspace.RunAsync($"doctor --endpoint {sandbox.Endpoint} --state s.db {options}");

        outcome.Is(2).Has("failed", "options", said).Has("not checked", "pixel").Has("ok", "state");
        Assert.Equal(0, sandbox.RequestCount);
    }

    [Fact]
    public async Task A_local_fault_beside_a_refusal_exits_with_2_and_shows_both()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { AccessToken = "another" });

        (await RunAsync(sandbox, "--state absent/s.db")).Is(2, "2 failed").Has("failed", "state").Has("failed", "pixel 7", "190");
    }

    [Fact]
    public async Task The_tools_own_sandbox_is_not_passed_off_as_Meta()
    {
        _workspace.Variables["META_ACCESS_TOKEN"] = null;

        (await _workspace.RunAsync("doctor --sandbox")).Is(0).Has("ok", "pixel 1", "sandbox").Has("not checked", "clock");
    }

    [Fact]
    public void The_manual_names_every_option() =>
        Assert.All(new DoctorCommand().Options, option => Assert.Matches($"`{option.Name}[ `]", Repository.Read("docs/tool.md").Split("\n## doctor")[1]));

    public void Dispose() => _workspace.Dispose();

    private Task<Outcome> RunAsync(CapiSandbox sandbox, string options = "") =>
        _workspace.RunAsync($"doctor --pixel-id 7 --endpoint {sandbox.Endpoint} {options}");

    private sealed class ShiftedClock(TimeSpan shift) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + shift;
    }
}
