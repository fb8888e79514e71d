namespace MetaCapi.Cli;

/// <summary>Tells, after a send, where its failed rows are and how to send what is missing.</summary>
internal sealed class NextSteps(Messages messages, SendSettings settings)
{
    public void AdviseOnFailures(FailureLog failures, CapiException? stop)
    {
        if (failures.Count == 0)
        {
            return;
        }

        if (settings.RejectsPath is not { } path)
        {
            // After a stop, a rerun is the way on.
            if (stop is null)
            {
                messages.Hint("--rejects FILE saves failed rows, to look into and to replay.");
            }

            return;
        }

        if (stop is { RowsNotSaved: > 0 and var lost })
        {
            // A cluster's submitter stops before it hears of the rows that it could not save.
            var saved = settings.UsesCluster ? failures.Count : Math.Max(0, failures.Count - lost);
            messages.Line($"Only {saved:N0} of the {Words.Count(saved + lost, "failed row")} are in {path}.");
        }
        else
        {
            var (nextRun, command) = (settings.KeepsPosition ? " The next run sends those that an outage kept back." : "", ReplayCommand(path));
            messages.Line($"The failed rows are in {path}.{(failures.HasEventsToResend ? $"{nextRun} To send them again: {command}" : "")}");
            if (failures.Has(ErrorCode.Unconfirmed))
            {
                messages.Hint("A replay skips unconfirmed events that Meta could count twice, unless you add --include-unconfirmed.");
            }
        }
    }

    public void AdviseOnTheRest(SendSummary total, CapiException? stop)
    {
        var isSafeToRerun = settings.StatePath is not null || settings.HasSharedState || settings.UsesCluster
            || total is { EventsReceived: 0, RowsUnconfirmed: 0 };
        var (first, last) = stop?.Cause switch
        {
            StopCause.Outage => ("When the endpoint is back and any pause is over, run", " --max-outage says how long to wait."),
            StopCause.Setup => ("Mend what the error names, then run", ""),
            _ => ("Run", ""),
        };
        var rerun = isSafeToRerun
            ? $"{first} the same command again to send the rest."
            : "A rerun starts from the first row. With --state FILE, it would skip what was delivered.";
        var doubt = total.RowsUnconfirmed > 0
            ? " It resends the unconfirmed rows too: any without an event_id, and messaging events, may then count twice."
            : "";
        messages.Hint(rerun + doubt + last);
    }

    /// <summary>With every option that decides where events go and what is remembered, so that the replay of a rehearsal is one too.</summary>
    private string ReplayCommand(string path)
    {
        var (client, usual) = (settings.Client, new CapiOptions());
        string?[] options =
        [
            With("--job", settings.JobPath),
            settings.UsesSandbox ? "--sandbox" : null,
            With("--endpoint", client.Endpoint == usual.Endpoint ? null : client.Endpoint.OriginalString),
            client.ForwardsToMeta ? "--forwards-to-meta" : null,
            With("--api-version", client.ApiVersion == usual.ApiVersion ? null : client.ApiVersion),
            With("--access-token-file", settings.TokenFile),
            With("--test-event-code", client.TestEventCode),
            With("--state", settings.UsesCluster ? null : settings.StatePath),
        ];
        return string.Join(' ', options.OfType<string>().Prepend($"metacapi replay {Words.ShellWord(path)}"));

        static string? With(string option, string? value) => string.IsNullOrWhiteSpace(value) ? null : $"{option} {Words.ShellWord(value)}";
    }
}
