using System.CommandLine;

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
        using var locks = new RunLocks(settings.StatePath, settings.RejectsPath);
        using var table = _mapping.Open(parsed, tool, () => _input.Open(parsed, tool));
        await using var destination = await Destination.OpenAsync(settings, tool, _input.Paths(parsed));
        var report = new SendReport(tool, settings, ending)
        {
            Fraction = () => table.Source.Progress,
            Notes = () => table.Notes,
            Warnings = () => table.Warnings,
        };
        return await report.RunAsync(async () =>
            [await destination.Client.SendAsync(table.Rows, table.Mapper, report.Watch(destination.Options), tool.Interrupts.Abort)]);
    }
}
