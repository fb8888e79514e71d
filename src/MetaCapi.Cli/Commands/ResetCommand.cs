using System.CommandLine;
using MetaCapi.Jobs.History;

namespace MetaCapi.Cli;

internal sealed class ResetCommand() : RecordsCommand("reset", "Forget a job's positions, but not what it has delivered")
{
    protected override async Task RunAsync(string job, JobRecords? records, ParseResult parsed, Tool tool)
    {
        var count = records is null ? 0 : await records.ForgetPositionsAsync(tool.Interrupts.Stop);
        tool.Messages.Line(count == 0
            ? $"{job} has no position to forget."
            : $"Forgot {Words.Count(count, "position")} of {job}. The next run reads all rows, and skips the events that the ledger holds.");
    }
}
