using System.CommandLine;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Cli;

internal sealed class RunCommand : ToolCommand
{
    private readonly Argument<string> _job = JobFlags.NewJobArgument();
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Print the events instead of sending them" };
    private readonly Option<string> _since = new("--since") { Description = "Read from this watermark value on", HelpName = "VALUE" };
    private readonly Option<string> _every = new("--every") { Description = $"Run again at an interval {Duration.Examples}", HelpName = "INTERVAL" };
    private readonly Option<string> _cluster = new("--cluster") { Description = "Run on the workers that share this Redis", HelpName = "HOST:PORT" };
    private readonly Option<string> _actionSource = MappingFlags.NewActionSourceOption();
    private readonly JobFlags _values;
    private readonly SendFlags _send;
    private readonly ReportFlags _report;

    public RunCommand()
        : base("run", "Run a job: source, transforms, gates, mapping and destinations")
    {
        Add(_job);
        _values = new JobFlags(this);
        Array.ForEach<Option>([_dryRun, _since, _every, _cluster, _actionSource], Add);
        _send = new SendFlags(this);
        _report = new ReportFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (path, isDryRun, cluster) = (parsed.GetRequiredValue(_job), parsed.GetValue(_dryRun), parsed.GetValue(_cluster));
        var settings = _send.Read(parsed) with { UsesCluster = cluster is not null, JobPath = path };
        settings.Check(needsPixel: false, needsToken: false);
        var interval = SendFlags.ReadDuration(parsed, _every);
        if (cluster is not null && (isDryRun || settings.StatePath is not null))
        {
            throw new UsageException("--dry-run and --state are for a run on one machine. Leave them out, or leave out --cluster.");
        }

        // Each run locks the job's own files. A cluster lets a second submitter follow the first one's run.
        using var rejectsLock = RunLock.TakeIfPossible(isDryRun || cluster is not null ? null : settings.RejectsPath);
        var job = Job.LoadWith(path, _values.Read(parsed, readsRows: true));
        var ending = _report.Read(parsed, tool, [.. FilesOf(job.Definition), .. _send.Files(parsed)]);
        await using var destination = await Destination.OpenAsync(settings with { StatePath = null, RejectsPath = isDryRun ? null : settings.RejectsPath }, tool, [path]);
        destination.ClientOptions.PixelId = settings.PixelIdFor(job.Definition);
        var options = new JobOptions
        {
            Client = destination.ClientOptions,
            StatePath = settings.StatePath is null ? null : FilePaths.ToWrite(settings.StatePath, "--state", [path, settings.RejectsPath ?? ""]),
            Since = parsed.GetValue(_since),
            DryRun = isDryRun,
            ActionSource = parsed.GetValue(_actionSource),
            IgnoresJobTokens = settings.UsesSandbox,
            OnDryEvent = json => tool.Output.WriteReport([.. json.Span, (byte)'\n']),
            OnSourceWait = tool.Messages.Note,
            Send = destination.Options,
        };
        return await new JobRunner(job, options, settings, ending, tool).RunAsync(interval, cluster);
    }

    private static string?[] FilesOf(JobDefinition job) =>
        [job.Path, job.Mapping.File?.Path, job.Source?.Path, .. job.Tables.Values.Select(table => table.Path), job.State?.Path, job.RejectsPath];
}
