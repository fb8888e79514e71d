using System.CommandLine;

namespace MetaCapi.Cli;

/// <summary>The options of every command that sums up a run.</summary>
internal sealed class ReportFlags
{
    private readonly Option<bool> _strict = new("--strict") { Description = "Exit with 1 if there is a finding" };
    private readonly Option<string> _summary = new(SummaryFile.Option) { Description = "Where to write the summary, as JSON", HelpName = "FILE" };

    public ReportFlags(Command command)
    {
        command.Add(_strict);
        command.Add(_summary);
    }

    /// <summary>
    /// Removes an earlier run's summary before anything else can fail, the command line itself included. The files that this run uses
    /// are not known yet, so any other file stays.
    /// </summary>
    public static void ForgetEarlierSummary(ParseResult parsed)
    {
        var option = parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == SummaryFile.Option);
        if (option is not null && parsed.GetResult(option)?.Tokens is [var named])
        {
            SummaryFile.DeleteIfSummary(named.Value, parsed.Tokens.Where(token => !ReferenceEquals(token, named)).Select(token => token.Value));
        }
    }

    /// <summary>Reads the options. The summary's file may be none of the <paramref name="usedFiles"/>, which are paths or patterns.</summary>
    public RunEnding Read(ParseResult parsed, Tool tool, IEnumerable<string?> usedFiles)
    {
        var file = parsed.GetValue(_summary) is { } path ? SummaryFile.Claim(path, usedFiles.OfType<string>()) : null;
        return new RunEnding(tool.Messages, parsed.GetValue(_strict), file);
    }
}
