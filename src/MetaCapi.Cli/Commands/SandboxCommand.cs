using System.CommandLine;
using MetaCapi.Testing;

namespace MetaCapi.Cli;

internal sealed class SandboxCommand : ToolCommand
{
    private readonly Option<int> _port = new("--port") { Description = "The port on 127.0.0.1; by default a free one", HelpName = "N" };

    public SandboxCommand()
        : base("sandbox", "Run a strict local stand-in for Meta's endpoint") => Add(_port);

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var port = parsed.GetValue(_port);
        if (port is < 0 or > 65535)
        {
            throw new UsageException("--port must be from 1 to 65535, or 0 for a free port.");
        }

        await using var sandbox = await CapiSandbox.StartAsync(new SandboxOptions { Port = port, KeepEvents = false, OnRequest = request => Log(request, tool.Messages) });
        var address = sandbox.Endpoint.GetLeftPart(UriPartial.Authority);
        tool.Output.WriteLine(address);
        tool.Messages.Line($"The sandbox is listening. Send with --endpoint {address} and any token. Ctrl-C stops it.");

        await Task.Delay(Timeout.Infinite, tool.Interrupts.Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        tool.Messages.Line($"{Words.Count(sandbox.RequestCount, "request")}: {Words.Count(sandbox.EventCount, "event")} stored, {sandbox.DuplicateCount:N0} repeated.");
        return ExitCode.Success;
    }

    private static void Log(SandboxRequest request, Messages messages)
    {
        messages.Line(request.ToString());
        messages.NotesOnce(request.Messages);
    }
}
