using MetaCapi.Catalogue;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Cli;

/// <summary>Prints each result as it comes, as one plain line, and adds them up to an exit code.</summary>
internal sealed class Checklist(Tool tool, Secrets? secrets)
{
    private readonly List<CheckStatus> _statuses = [];

    public void Add(params IEnumerable<CheckResult> results)
    {
        foreach (var result in results)
        {
            _statuses.Add(result.Status);
            tool.Output.WriteLine($"{Label(result.Status),-11}  {Printable(result.Subject),-22}  {Printable(result.Text)}");
        }
    }

    public ExitCode Finish()
    {
        var counts = _statuses.CountBy(Label).ToDictionary();
        string[] labels = [Label(CheckStatus.Ok), Label(CheckStatus.LocalFault), Label(CheckStatus.NotChecked)];
        tool.Messages.Line($"{string.Join(", ", labels.Select(label => $"{counts.GetValueOrDefault(label)} {label}"))}. No event was sent.");

        // A script may retry after 3, which would never mend a local fault.
        if (_statuses.Contains(CheckStatus.LocalFault))
        {
            return ExitCode.BadInput;
        }

        return _statuses.Contains(CheckStatus.EndpointFault) ? ExitCode.Stopped : ExitCode.Success;
    }

    private static string Label(CheckStatus status) => status switch
    {
        CheckStatus.Ok => "ok",
        CheckStatus.NotChecked => "not checked",
        _ => "failed",
    };

    private string Printable(string text) => Names.Printable(secrets?.Scrub(text) ?? text);
}
