using System.Diagnostics;

namespace MetaCapi.Compiler.Tests;

public sealed class EventSampleTests
{
    // The sample is built with warnings as errors, so its mappings have none.
    [Fact]
    public async Task The_sandbox_accepts_each_kind_of_event_without_a_note()
    {
        using var sample = Process.Start(BuiltProgram.StartInfo("samples/Events"));
        var output = await sample.StandardOutput.ReadToEndAsync();
        await sample.WaitForExitAsync();

        Assert.Equal(
            ["web: accepted", "app: accepted", "offline: accepted", "CRM lead: accepted", "messaging: accepted"],
            output.ReplaceLineEndings("\n").Split('\n').Where(line => line is not ("" or [' ', ' ', '{', ..])));
        Assert.Equal(0, sample.ExitCode);
    }
}
