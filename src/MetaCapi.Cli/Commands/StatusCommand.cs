using System.CommandLine;
using MetaCapi.Catalogue;
using MetaCapi.Jobs.History;

namespace MetaCapi.Cli;

internal sealed class StatusCommand : RecordsCommand
{
    private readonly Option<string> _output = new("--output") { Description = "table (the default) or json", HelpName = "FORMAT" };

    public StatusCommand()
        : base("status", "Show a job's recent runs, its positions and how far they lag") => Add(_output);

    protected override async Task RunAsync(string job, JobRecords? records, ParseResult parsed, Tool tool)
    {
        var format = parsed.GetValue(_output)?.ToLowerInvariant();
        if (format is not (null or "table" or "json"))
        {
            throw new UsageException("--output must be table or json.");
        }

        var positions = records is null ? [] : await records.ReadPositionsAsync(tool.Interrupts.Stop);
        var runs = records is null ? [] : await records.ReadRunsAsync(tool.Interrupts.Stop);
        var view = new StatusView(job, positions, runs, DateTimeOffset.UtcNow);
        foreach (var line in format == "json" ? [view.ToJson()] : view.ToLines().Select(Names.Printable))
        {
            tool.Output.WriteLine(line);
        }
    }
}
