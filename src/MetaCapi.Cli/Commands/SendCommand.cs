using System.CommandLine;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

internal sealed class SendCommand : ToolCommand
{
    private readonly MappingFlags _mapping;
    private readonly SendFlags _send;
    private readonly ReportFlags _report;
    private readonly InputFlags _input;

    public SendCommand()
        : base("send", "Send a table's events")
    {
        _mapping = new MappingFlags(this);
        _send = new SendFlags(this);
        _report = new ReportFlags(this);
        _input = new InputFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var settings = _send.Read(parsed);
        settings.Check(needsPixel: true);
        var ending = _report.Read(parsed, tool, [.. _input.Paths(parsed), .. _mapping.Files(parsed), .. _send.Files(parsed)]);
        var job = _mapping.JobFor(_input.Read(parsed, tool), parsed, tool);
        var (statePath, rejectsPath) = settings.FilesToWrite(_input.Paths(parsed));
        await using var destination = await Destination.OpenAsync(settings with { StatePath = null, RejectsPath = null }, tool, []);
        var report = new SendReport(tool, settings, ending) { Fraction = () => job.Progress, Notes = () => job.Notes, Warnings = () => job.Warnings };
        var options = new JobOptions { Client = destination.ClientOptions, StatePath = statePath, Send = report.Watch(destination.Options) };
        return await report.RunAsync(async () => (await job.RunAsync(options, rejectsPath, tool.Interrupts.Abort)).Pixels);
    }
}
