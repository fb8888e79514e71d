using System.CommandLine;
using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Cli;

internal sealed class ReplayCommand : ToolCommand
{
    private readonly Argument<string?> _rejects = new("REJECTS")
    {
        Description = "A file that --rejects wrote; with --job, by default the job's",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _job = new("--job") { Description = "Send with this job's access tokens, and use its state", HelpName = "JOB" };
    private readonly Option<bool> _includeUnconfirmed = new("--include-unconfirmed") { Description = "Also send unconfirmed events that Meta may count twice" };
    private readonly Option<bool> _includeRehearsed = new("--include-rehearsed") { Description = "Also send to Meta the events that failed in a rehearsal" };
    private readonly JobFlags _values;
    private readonly SendFlags _send;
    private readonly ReportFlags _report;

    public ReplayCommand()
        : base("replay", "Send saved rejects again")
    {
        Add(_rejects);
        Array.ForEach<Option>([_job, _includeUnconfirmed, _includeRehearsed], Add);
        _values = new JobFlags(this);
        _send = new SendFlags(this);
        _report = new ReportFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (job, settings) = (LoadJob(parsed), _send.Read(parsed));
        var path = parsed.GetValue(_rejects) ?? job.RejectsPath
            ?? throw new UsageException("REJECTS is missing. Name a file that --rejects wrote, or with --job a job that has 'rejects'.");
        settings.Check(needsPixel: false, needsToken: !job.HasFile);
        var ending = _report.Read(parsed, tool, [path, job.HasFile ? job.Path : null, job.State?.Path, .. _send.Files(parsed)]);
        var shownPath = job.Secrets.Scrub(path);
        if (!File.Exists(path))
        {
            throw new UsageException($"{shownPath}: There is no such file.");
        }

        // A first pass refuses a file of another kind before anything is sent, and sizes the work. A pipe can be read only once.
        var rejects = RejectFile.Read(path);
        var pixels = new FileInfo(path).Length > 0 ? rejects.CountBy(reject => reject.PixelId).ToList() : [];
        var (total, read) = (pixels.Sum(pixel => (long)pixel.Value), 0L);
        var reachesMeta = !settings.UsesSandbox && settings.Client.Rehearsal is null;
        if (total > 0 && reachesMeta && !parsed.GetValue(_includeRehearsed) && IsAllRehearsed(rejects))
        {
            throw new UsageException(
                $"The events in {shownPath} are from a rehearsal, and this would send them to Meta. "
                + "Add the rehearsal's --sandbox or --endpoint, or if they are real, --include-rehearsed.");
        }

        var (statePath, newRejectsPath) = settings.FilesToWrite([path]);
        using var rejectsLock = RunLock.TakeIfPossible(newRejectsPath);
        await using var destination = await Destination.OpenAsync(settings with { StatePath = null }, tool, [path]);
        destination.ClientOptions.PixelId = settings.PixelIdFor(job);
        var report = new SendReport(tool, settings with { JobPath = parsed.GetValue(_job) }, ending)
        {
            Fraction = () => total == 0 ? null : (double)read / total,
            HasSeveralPixels = pixels.Count > 1 && !settings.NamesPixel,
        };
        var options = new JobOptions
        {
            Client = destination.ClientOptions,
            StatePath = statePath,
            IgnoresJobTokens = settings.UsesSandbox,
            Send = report.Watch(destination.Options) with
            {
                IncludeUnconfirmed = parsed.GetValue(_includeUnconfirmed),
                IncludeRehearsed = parsed.GetValue(_includeRehearsed),
            },
        };
        return await report.RunAsync(() => JobReplay.RunAsync(job, options, rejects, ChoosePixel, tool.Interrupts.Abort));

        // A META_PIXEL_ID that happens to be set must not divert another pixel's events.
        string ChoosePixel(RejectedRow reject)
        {
            read++;
            return settings.NamesPixel || reject.PixelId == "" ? settings.Client.PixelId : reject.PixelId;
        }
    }

    private static bool IsAllRehearsed(IEnumerable<RejectedRow> rejects)
    {
        var events = rejects.Where(reject => !reject.Event.IsEmpty);
        return events.Any() && events.All(reject => reject.Rehearsal is not null);
    }

    /// <summary>Without <c>--job</c>, one that has nothing of its own.</summary>
    private JobDefinition LoadJob(ParseResult parsed)
    {
        var values = _values.Read(parsed, readsRows: false);
        return parsed.GetValue(_job) switch
        {
            null when values.Tokens.Count + values.Parameters.Count > 0 => throw new UsageException("--token and --param go with --job."),
            null => new JobDefinition { Source = null, Mapping = JobMapping.Open(null, [], null) },
            "" => throw new UsageException("--job is empty. Name a job file."),
            var path => Job.LoadWith(path, values).Definition,
        };
    }
}
