using System.Diagnostics;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>Runs a job in a process of its own, which a test can kill.</summary>
internal static class JobProcess
{
    public static Process Start(string job, Uri endpoint, string temporaryFolder) =>
        Process.Start(new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(JobProcess).Assembly.Location, job, endpoint.ToString()])
        {
            Environment = { ["TMPDIR"] = temporaryFolder, ["TMP"] = temporaryFolder, ["DOTNET_EnableDiagnostics"] = "0" },
        })!;

    private static async Task Main(string[] args) => await Job.Load(args[0]).RunAsync(new JobOptions
    {
        Client = new CapiOptions { Endpoint = new Uri(args[1]), AccessToken = "test-token", BatchSize = 100, MaxConcurrency = 2 },
    });
}
