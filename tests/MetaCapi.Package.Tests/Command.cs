using System.Diagnostics;

namespace MetaCapi.Package.Tests;

internal sealed record Command(int ExitCode, string Output)
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static async Task<Command> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        try
        {
            var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync()).WaitAsync(Patience);
            await process.WaitForExitAsync();
            return new Command(process.ExitCode, string.Concat(output));
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    public Command AssertSuccess()
    {
        Assert.True(ExitCode == 0, Output);
        return this;
    }
}
