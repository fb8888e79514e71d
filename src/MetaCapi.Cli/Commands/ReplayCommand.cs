using System.CommandLine;

namespace MetaCapi.Cli;

internal sealed class ReplayCommand : ToolCommand
{
    private readonly Argument<string> _rejects = new("REJECTS") { Description = "A file that --rejects wrote" };
    private readonly Option<bool> _includeUnconfirmed = new("--include-unconfirmed") { Description = "Also send unconfirmed events that Meta may count twice" };
    private readonly Option<bool> _includeRehearsed = new("--include-rehearsed") { Description = "Also send to Meta the events that failed in a rehearsal" };
    private readonly SendFlags _send;
    private readonly ReportFlags _report;

    public ReplayCommand()
        : base("replay", "Send saved rejects again")
    {
        Add(_rejects);
        Add(_includeUnconfirmed);
        Add(_includeRehearsed);
        _send = new SendFlags(this);
        _report = new ReportFlags(this);
    }

    protected override async Task<ExitCode> RunAsync(ParseResult parsed, Tool tool)
    {
        var (path, settings) = (parsed.GetRequiredValue(_rejects), _send.Read(parsed));
        settings.Check(needsPixel: false);
        var ending = _report.Read(parsed, tool, [path, .. _send.Files(parsed)]);
        if (!File.Exists(path))
        {
            throw new UsageException($"{path}: There is no such file.");
        }

        using var locks = new RunLocks(settings.StatePath, settings.RejectsPath);

        // A first pass refuses a file of another kind before anything is sent, and sizes the work. A pipe can be read only once.
        var rejects = RejectFile.Read(path);
        var pixels = new FileInfo(path).Length > 0 ? rejects.CountBy(reject => reject.PixelId).ToList() : [];
        var (total, read) = (pixels.Sum(pixel => (long)pixel.Value), 0L);
        var reachesMeta = !settings.UsesSandbox && settings.Client.Rehearsal is null;
        if (total > 0 && reachesMeta && !parsed.GetValue(_includeRehearsed) && IsAllRehearsed(rejects))
        {
            throw new UsageException(
                $"The events in {path} are from a rehearsal, and this would send them to Meta. "
                + "Add the rehearsal's --sandbox or --endpoint, or if they are real, --include-rehearsed.");
        }

        await using var destination = await Destination.OpenAsync(settings, tool, [path]);
        var options = destination.Options with
        {
            IncludeUnconfirmed = parsed.GetValue(_includeUnconfirmed),
            IncludeRehearsed = parsed.GetValue(_includeRehearsed),
        };
        var report = new SendReport(tool, settings, ending)
        {
            Fraction = () => total == 0 ? null : (double)read / total,
            HasSeveralPixels = pixels.Count > 1 && !settings.NamesPixel,
        };
        return await report.RunAsync(() => destination.Client.ReplayAsync(rejects, report.Watch(options), ChoosePixel, tool.Interrupts.Abort));

        // A META_PIXEL_ID that happens to be set must not divert another pixel's events.
        CapiPixel ChoosePixel(RejectedRow reject)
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
}
