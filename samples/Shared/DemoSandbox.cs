using MetaCapi.Testing;

namespace Samples;

/// <summary>Lets a sample run with no credentials. A real app has none of this, and takes its pixel and token from configuration.</summary>
internal static class DemoSandbox
{
    /// <summary>Starts a sandbox that prints what it gets and points the configuration at it, unless the configuration has a token.</summary>
    public static async Task<CapiSandbox?> StartUnlessConfiguredAsync(IConfiguration configuration)
    {
        if (!string.IsNullOrEmpty(configuration["MetaCapi:AccessToken"]))
        {
            return null;
        }

        var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { OnRequest = request => Console.WriteLine($"Sandbox: {request}\nIts first event: {request.Events[0]}") });
        configuration["MetaCapi:Endpoint"] = sandbox.Endpoint.ToString();
        configuration["MetaCapi:PixelId"] = "1234567890";
        configuration["MetaCapi:AccessToken"] = "demo";
        Console.WriteLine("MetaCapi:AccessToken is not set, so events go to a local sandbox.");
        return sandbox;
    }
}
