namespace MetaCapi.Testing.Tests.Http;

public sealed class LoopbackServerTests
{
    [Fact]
    public async Task A_taken_port_is_a_clear_error()
    {
        await using var first = await CapiSandbox.StartAsync();

        var error = await Assert.ThrowsAsync<IOException>(() => CapiSandbox.StartAsync(new() { Port = first.Endpoint.Port }));

        Assert.Contains($"cannot listen on 127.0.0.1:{first.Endpoint.Port}", error.Message);
    }

    [Fact]
    public async Task Disposing_frees_the_port_for_a_sandbox_that_asks_for_it()
    {
        var first = await CapiSandbox.StartAsync();
        first.Dispose();

        await using var second = await CapiSandbox.StartAsync(new() { Port = first.Endpoint.Port });

        Assert.Equal(first.Endpoint, second.Endpoint);
    }

    [Fact]
    public async Task The_hosting_variables_of_the_application_under_test_are_ignored()
    {
        // A host would fail to start on either of these.
        string[] names = ["Kestrel__Endpoints__Http__Url", "ASPNETCORE_CONTENTROOT"];
        string[] before = [.. names.Select(Environment.GetEnvironmentVariable)];
        try
        {
            Array.ForEach(names, name => Environment.SetEnvironmentVariable(name, "nothing usable"));

            await using var rig = await Rig.StartAsync(transport: Transport.Kestrel);

            Assert.Equal("127.0.0.1", rig.Sandbox.Endpoint.Host);
            Assert.Equal("200: 1", (await rig.SendAsync(Rig.Event())).Outcome);
        }
        finally
        {
            for (var i = 0; i < names.Length; i++)
            {
                Environment.SetEnvironmentVariable(names[i], before[i]);
            }
        }
    }
}
