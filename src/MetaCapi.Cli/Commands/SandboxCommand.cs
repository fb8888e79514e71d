using System.CommandLine;
using MetaCapi.Jobs.Positions;
using MetaCapi.Testing;

namespace MetaCapi.Cli;

internal sealed class SandboxCommand : ToolCommand
{
    private readonly Option<int> _port = new("--port") { Description = "The port on 127.0.0.1; by default a free one", HelpName = "N" };
    private readonly Option<string> _fault = new("--fault") { Description = $"Fail: {string.Join(", ", Rehearsal.FaultNames)}", HelpName = "NAME" };
    private readonly Option<string> _for = new("--for") { Description = $"End the fault after a time {Duration.Examples}", HelpName = "TIME" };

    public SandboxCommand()
        : base("sandbox", "Run a strict local stand-in for Meta's endpoint") => Array.ForEach<Option>([_port, _fault, _for], Add);

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var port = parsed.GetValue(_port);
        if (port is < 0 or > 65535)
        {
            throw new UsageException("--port must be from 1 to 65535, or 0 for a free port.");
        }

        var options = new SandboxOptions { Port = port, KeepEvents = false, OnRequest = request => Log(request, tool.Messages) };
        await using var sandbox = await Rehearsal.Of(parsed.GetValue(_fault), parsed.GetValue(_for)).StartAsync(options);
        var address = sandbox.Endpoint.GetLeftPart(UriPartial.Authority);
        tool.Output.WriteLine(address);
        tool.Messages.Line($"The sandbox is listening. Send with --endpoint {address} and any token. Ctrl-C stops it.");

        await Task.Delay(Timeout.Infinite, tool.Interrupts.Stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var (requests, events) = (Words.Count(sandbox.RequestCount, "request"), Words.Count(sandbox.EventCount, "event"));
        tool.Messages.Line($"{requests}: {events} stored, {sandbox.DuplicateCount:N0} repeated.");
        return ExitCode.Success;
    }

    private static void Log(SandboxRequest request, Messages messages)
    {
        messages.Line(request.ToString());
        messages.NotesOnce(request.Messages);
    }
}
