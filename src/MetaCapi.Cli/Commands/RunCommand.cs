using System.CommandLine;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

internal sealed class RunCommand : ToolCommand
{
    private readonly Argument<string> _job = new("JOB") { Description = "A job file, in YAML or JSON" };
    private readonly Option<string[]> _tokens = new("--token") { Description = "Sets a token in every transform that takes it; it may be repeated", HelpName = "KEY=VALUE" };
    private readonly Option<bool> _dryRun = new("--dry-run") { Description = "Print the events instead of sending them" };
    private readonly Option<string> _since = new("--since") { Description = "Read from this watermark value on", HelpName = "VALUE" };
    private readonly Option<string> _every = new("--every") { Description = $"Run again at an interval {Duration.Examples}", HelpName = "INTERVAL" };
    private readonly Option<string> _cluster = new("--cluster") { Description = "Run on the workers that share this Redis", HelpName = "HOST:PORT" };
    private readonly Option<string> _actionSource = MappingFlags.NewActionSourceOption();
    private readonly SendFlags _send;
    private readonly ReportFlags _report;

    public RunCommand()
        : base("run", "Run a job: source, transforms, gates, mapping and destinations")
    {
        Add(_job);
        Array.ForEach<Option>([_tokens, _dryRun, _since, _every, _cluster, _actionSource], Add);
        _send = new SendFlags(this);
        _report = new ReportFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (path, isDryRun, cluster) = (parsed.GetRequiredValue(_job), parsed.GetValue(_dryRun), parsed.GetValue(_cluster));
        var settings = _send.Read(parsed) with { UsesCluster = cluster is not null };
        settings.Check(needsPixel: false, needsToken: false);
        var interval = SendFlags.ReadDuration(parsed, _every);
        if (cluster is not null && (isDryRun || interval is not null || parsed.GetValue(_since) is not null || settings.StatePath is not null))
        {
            throw new UsageException("--dry-run, --every, --since and --state are for a run on one machine. Leave them out, or leave out --cluster.");
        }

        // Each run locks the job's own files. A cluster lets a second submitter follow the first one's run.
        using var locks = new RunLocks(statePath: null, isDryRun || cluster is not null ? null : settings.RejectsPath);
        var job = Job.Load(path, new JobSettings { Tokens = ReadTokens(parsed), CacheFolder = CodeCache.DefaultFolder });
        var ending = _report.Read(parsed, tool, [.. FilesOf(job.Definition), .. _send.Files(parsed)]);
        await using var destination = await Destination.OpenAsync(settings with { StatePath = null, RejectsPath = isDryRun ? null : settings.RejectsPath }, tool, [path]);

        // A META_PIXEL_ID that happens to be set must not divert the job's own destinations.
        destination.ClientOptions.PixelId = settings.NamesPixel || job.Definition.Destinations.Count == 0 ? settings.Client.PixelId : "";
        var options = new JobOptions
        {
            Client = destination.ClientOptions,
            StatePath = settings.StatePath is null ? null : FilePaths.ToWrite(settings.StatePath, "--state", [path, settings.RejectsPath ?? ""]),
            Since = parsed.GetValue(_since),
            DryRun = isDryRun,
            ActionSource = parsed.GetValue(_actionSource),
            IgnoresJobTokens = settings.UsesSandbox,
            OnDryEvent = json => tool.Output.WriteReport([.. json.Span, (byte)'\n']),
            Send = destination.Options,
        };
        var runner = new JobRunner(job, options, settings, ending, tool);
        return await (cluster is not null ? runner.RunOnClusterAsync(cluster) : interval is { } gap ? runner.RunEveryAsync(gap) : runner.RunAsync());
    }

    private static string?[] FilesOf(JobDefinition job) =>
        [job.Path, job.Mapping.File?.Path, job.Source?.Path, .. job.Tables.Values.Select(table => table.Path), job.StatePath, job.RejectsPath];

    // What lacks the = may be an access token, so it is not quoted.
    private Dictionary<string, string> ReadTokens(ParseResult parsed) => (parsed.GetValue(_tokens) ?? [])
        .Select(token => token.Split('=', 2) is [not "", _] parts ? parts
            : throw new UsageException("--token takes KEY=VALUE, for a transform. The access token comes from META_ACCESS_TOKEN or --access-token-file."))
        .GroupBy(parts => parts[0])
        .ToDictionary(repeats => repeats.Key, repeats => repeats.Last()[1]);
}
