namespace MetaCapi.Cli;

/// <summary>What scripts get of a run: its exit code, and the summary's file.</summary>
internal sealed class RunEnding(Messages messages, bool isStrict, SummaryFile? file)
{
    /// <summary>Saves the summary, and gives the exit code. It comes before the summary is printed, since printing can fail.</summary>
    public ExitCode Record(RunOutcome outcome)
    {
        var exitCode = FailsForFindings(outcome) ? ExitCode.RowsFailed : outcome.ExitCode;
        try
        {
            file?.Write(SummaryJson.Of(outcome, exitCode));
            return exitCode;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            messages.Error($"{SummaryFile.Option}: the summary could not be written. {error.Message}");
            return exitCode == ExitCode.Stopped ? exitCode : ExitCode.BadInput;
        }
    }

    /// <summary>Says why a run in which nothing failed has the exit code of one.</summary>
    public void ExplainStrictness(RunOutcome outcome)
    {
        if (FailsForFindings(outcome))
        {
            messages.Line("With --strict, a finding makes the exit code 1.");
        }
    }

    private bool FailsForFindings(RunOutcome outcome) => isStrict && outcome.ExitCode == ExitCode.Success && outcome.Total.Findings.Count > 0;
}
