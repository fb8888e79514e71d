namespace MetaCapi.Testing.Tests;

public sealed class SandboxOptionsTests
{
    [Fact]
    public void A_bad_option_is_named()
    {
        AssertNamed("Port", new() { Port = 65536 });
        AssertNamed("TimeProvider", new() { TimeProvider = null });
        AssertNamed("BatchRule", new() { BatchRule = (BatchRule)2 });
        AssertNamed("Latency", new() { Latency = TimeSpan.FromSeconds(-1) });
        AssertNamed("MaxRequestBytes", new() { MaxRequestBytes = 0 });
        AssertNamed("WaitTimeout", new() { WaitTimeout = TimeSpan.MaxValue });
        AssertNamed("FaultRates", new() { FaultRates = { [SandboxFault.Html()] = 0.6, [SandboxFault.Fatal()] = 0.6 } });
        AssertNamed("FaultRates", new() { FaultRates = { [SandboxFault.Html()] = double.NaN } });

        static void AssertNamed(string name, SandboxOptions options) =>
            Assert.StartsWith($"SandboxOptions.{name} ", Assert.Throws<ArgumentException>(() => new CapiSandbox(options)).Message);
    }

    [Fact]
    public async Task Changing_the_options_later_does_not_reach_the_sandbox()
    {
        var options = new SandboxOptions();
        await using var rig = await Rig.StartAsync(options);

        options.AccessToken = "other";
        options.Pixels["456"] = "other";
        options.FaultRates[SandboxFault.Fatal()] = 1;

        Assert.Equal("200: 1", (await rig.SendAsync(Rig.Event())).Outcome);
    }
}
