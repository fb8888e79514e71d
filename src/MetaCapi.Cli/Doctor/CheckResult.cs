namespace MetaCapi.Cli;

internal enum CheckStatus
{
    Ok,

    NotChecked,

    /// <summary>Something on this machine, in the options or in the job is wrong.</summary>
    LocalFault,

    /// <summary>The endpoint refused, or could not be reached.</summary>
    EndpointFault,
}

/// <summary>One line of the doctor's checklist. The text of a failure ends with its fix.</summary>
internal sealed record CheckResult(CheckStatus Status, string Subject, string Text)
{
    public static CheckResult Ok(string subject, string text) => new(CheckStatus.Ok, subject, text);

    public static CheckResult NotChecked(string subject, string why) => new(CheckStatus.NotChecked, subject, why);

    /// <summary>For a message from elsewhere, which names its fix already.</summary>
    public static CheckResult LocalFault(string subject, string message) => new(CheckStatus.LocalFault, subject, message);

    public static CheckResult LocalFault(string subject, string problem, string fix) => new(CheckStatus.LocalFault, subject, WithFix(problem, fix));

    public static CheckResult NoAnswer(string subject, string server, TimeSpan timeout) =>
        LocalFault(subject, $"{server} did not answer within {Words.Duration(timeout)}.", "Check its host, its port and the firewall, or raise --timeout.");

    public static CheckResult EndpointFault(string subject, string problem, string fix) => new(CheckStatus.EndpointFault, subject, WithFix(problem, fix));

    private static string WithFix(string problem, string fix) => $"{problem.TrimEnd('.')}. Fix: {fix}";
}
