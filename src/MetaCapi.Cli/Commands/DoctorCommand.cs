using System.CommandLine;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Cli;

internal sealed class DoctorCommand : ToolCommand
{
    private const string JobSubject = "job";

    private static readonly CheckResult EventsUnchecked =
        CheckResult.NotChecked("events", "None is sent, so a fault that needs one does not show, such as a dataset that is not linked to a Page.");

    private readonly Argument<string?> _job = new("JOB") { Description = "A job file, in YAML or JSON", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _state = FilePaths.NewStateOption("A state file to check, in place of the job's");
    private readonly Option<string> _rejects = new("--rejects") { Description = "A rejects file to check, in place of the job's", HelpName = "FILE" };
    private readonly Option<string> _timeout = new("--timeout") { Description = "How long to wait for an answer; by default 10s", HelpName = "TIME" };
    private readonly JobFlags _values;
    private readonly ConnectionFlags _connection;

    public DoctorCommand()
        : base("doctor", "Check token, pixel, clock, files and a job, without sending an event")
    {
        Add(_job);
        _values = new JobFlags(this);
        _connection = new ConnectionFlags(this);
        Array.ForEach<Option>([_state, _rejects, _timeout], Add);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (jobPath, timeout, stop) = (parsed.GetValue(_job), ReadTimeout(parsed), tool.Interrupts.Stop);
        var settings = _connection.ReadWithoutToken(parsed);
        var (job, jobResults) = jobPath is null ? (null, []) : Load(jobPath, _values.Read(parsed, readsRows: false));
        var checklist = new Checklist(tool, job?.Secrets);
        checklist.Add(jobResults);
        checklist.Add(job is null ? [] : await new SourceChecks(job, timeout, stop).RunAsync());
        if (job?.State is { IsShared: true } shared && parsed.GetValue(_state) is null)
        {
            checklist.Add(await SharedStateCheck.RunAsync(shared, timeout, stop));
        }

        checklist.Add(CheckFiles(parsed, job));
        checklist.Add(MachineChecks.TimeZones(job));

        if (ReadTokenAndCheck(parsed, settings) is { } wrongOptions)
        {
            checklist.Add(wrongOptions);
            checklist.Add(WithoutRequest("It needs valid options."));
        }
        else if (jobPath is not null && job is null)
        {
            checklist.Add(WithoutRequest("The job names it and its token, and did not load."));
        }
        else
        {
            checklist.Add(await new AccessChecks(settings, timeout, stop).RunAsync(job));
        }

        checklist.Add(EventsUnchecked);
        return checklist.Finish();
    }

    private static CheckResult[] WithoutRequest(string why) => [CheckResult.NotChecked(AccessChecks.Subject, why), MachineChecks.Clock(lead: null)];

    private static (JobDefinition? Job, CheckResult[] Results) Load(string path, JobSettings settings)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            return (null, [CheckResult.LocalFault(JobSubject, "JOB is empty.", "Name a job file, or leave it out.")]);
        }

        try
        {
            var job = Job.LoadWith(path, settings).Definition;
            var warnings = job.Warnings.Count == 0 ? "" : $" metacapi check lists its {Words.Count(job.Warnings.Count, "warning")}.";
            return (job, [CheckResult.Ok(JobSubject, $"{path} loads.{warnings}")]);
        }
        catch (Exception error) when (ExplainsItself(error))
        {
            var skipped = CheckResult.NotChecked("source", "The job did not load, so neither its source nor its own files are known.");
            return (null, [.. error.Message.Split('\n').Select(line => CheckResult.LocalFault(JobSubject, line)), skipped]);
        }
    }

    private TimeSpan ReadTimeout(ParseResult parsed) => Duration.Parse(parsed.GetValue(_timeout) ?? "10s") is { TotalHours: <= 1 } timeout
        ? timeout
        : throw new UsageException("--timeout must be a length of time such as 30s or 2m, up to an hour.");

    /// <summary>Puts the token in the settings. What would end a send as bad usage is here one failure among the other checks.</summary>
    private CheckResult? ReadTokenAndCheck(ParseResult parsed, SendSettings settings)
    {
        try
        {
            settings.Client.AccessToken = _connection.ReadToken(parsed);
            settings.Check(needsPixel: false, needsToken: false);
            return null;
        }
        catch (UsageException error)
        {
            return CheckResult.LocalFault("options", error.Message);
        }
    }

    private IEnumerable<CheckResult> CheckFiles(ParseResult parsed, JobDefinition? job)
    {
        var (state, rejects) = (parsed.GetValue(_state) ?? job?.State?.Path, parsed.GetValue(_rejects) ?? job?.RejectsPath);
        var files = new WrittenFileChecks([job?.Path ?? ""]);
        if (state is not null)
        {
            yield return files.State(state, rejects);
        }
        else if (job is { State: null, Source.Watermark: not null })
        {
            yield return CheckResult.LocalFault(WrittenFileChecks.StateSubject, "The watermark has no file to be kept in.", "Add 'state' to the job.");
        }

        if (rejects is not null)
        {
            yield return files.Rejects(rejects);
        }
    }
}
