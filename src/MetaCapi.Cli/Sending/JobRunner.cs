using MetaCapi.Etl;
using MetaCapi.Jobs.Running;
using MetaCapi.Orleans;

namespace MetaCapi.Cli;

/// <summary>Runs a job once, as a feed or on a cluster, each under the same report.</summary>
internal sealed class JobRunner
{
    private readonly Job _job;
    private readonly JobOptions _options;
    private readonly SendSettings _settings;
    private readonly RunEnding _ending;
    private readonly Tool _tool;
    private readonly ResultWriter _results;
    private SendReport _report = null!;

    public JobRunner(Job job, JobOptions options, SendSettings settings, RunEnding ending, Tool tool)
    {
        var definition = job.Definition;
        (_job, _ending, _tool) = (job, ending, tool);
        _results = new ResultWriter(tool.Output, settings.Output, options.Client.PixelId == "" && definition.Destinations is not [{ Column: null }]);

        // These settings are only shown, in the advice after a run.
        _settings = settings with
        {
            Client = settings.Client.Copy(),
            StatePath = settings.StatePath ?? Shown(definition.State?.Path),
            HasSharedState = definition.State is { IsShared: true },
            KeepsPosition = definition.Source is { HasPosition: true },
            RejectsPath = settings.RejectsPath ?? Shown(definition.RejectsPath),
        };
        _settings.Client.TestEventCode ??= Shown(
            definition.Destinations.Select(destination => destination.Pixel.TestEventCode).FirstOrDefault(code => code is not null));
        _options = options with
        {
            Send = options.Send with { OnBatch = result => _report.OnBatch(result), OnProgress = totals => _report.OnProgress(totals), StopToken = tool.Interrupts.Stop },
        };

        string? Shown(string? text) => text is null ? null : definition.Secrets.Scrub(text);
    }

    /// <param name="interval">Null runs it once.</param>
    /// <param name="clusterAddress">Null runs it on this machine.</param>
    public async Task<ExitCode> RunAsync(TimeSpan? interval, string? clusterAddress)
    {
        if (clusterAddress is not null && interval is not null)
        {
            ClusterRun.RequireSharedStore(_job.Definition, _options, "--every");
        }

        ClusterClient? cluster = null;
        try
        {
            return await (interval is { } gap ? RunEveryAsync(gap, Prepare) : ReportAsync(Prepare(_options)));
        }
        finally
        {
            if (cluster is not null)
            {
                await cluster.DisposeAsync();
            }
        }

        RecordedRun Prepare(JobOptions options) =>
            clusterAddress is null ? _job.Prepare(options) : new ClusterRun(ConnectAsync, _job.Definition, options) { OnNote = _tool.Messages.Note };

        async Task<IGrainFactory> ConnectAsync() => (cluster ??= await ClusterClient.ConnectAsync(RedisCluster.At(clusterAddress), _tool)).Grains;
    }

    /// <summary>
    /// Goes on until Ctrl-C or a fault that no later run would get past. If the last run was stopped, its exit code is the feed's.
    /// </summary>
    private async Task<ExitCode> RunEveryAsync(TimeSpan interval, Func<JobOptions, RecordedRun> prepare)
    {
        ExitCode? overall = null;
        await foreach (var due in _job.Schedule(interval, _options, _tool.Interrupts.Abort))
        {
            _tool.Messages.Line($"Run at {DateTime.UtcNow:u}");
            var outcome = await ReportAsync(prepare(due));
            if (EndsTheFeed(outcome, isFirst: overall is null))
            {
                return outcome;
            }

            var isAllWell = outcome == ExitCode.Success && overall is null or ExitCode.Success;
            overall = outcome == ExitCode.Stopped || isAllWell ? outcome : ExitCode.RowsFailed;
        }

        return overall ?? ExitCode.Success;
    }

    // After the first run, bad input and another run's lock may be as passing as an outage.
    private bool EndsTheFeed(ExitCode outcome, bool isFirst) => _report.Stop switch
    {
        { Cause: StopCause.Outage } => false,
        { Cause: StopCause.Storage } when _settings.UsesCluster => false,
        { Cause: StopCause.FatalReply or StopCause.Setup } => true,
        _ => _report.HasSdkFault || (isFirst && outcome is ExitCode.BadInput or ExitCode.Stopped),
    };

    private async Task<ExitCode> ReportAsync(RecordedRun run)
    {
        _report = new SendReport(_tool, _settings, _ending)
        {
            Results = _results,
            IsDryRun = _options.DryRun,
            Fraction = () => run.Progress,
            Notes = () => run.Summary.Notes,
            Stages = () => run.Summary.Stages,
            Failures = () => run.Summary.Failures,
        };
        try
        {
            var outcome = await _report.RunAsync(async () => (await run.RunAsync(_tool.Interrupts.Abort)).Pixels);
            if (run.Summary.Watermark is { } watermark)
            {
                _tool.Messages.Line($"The watermark is {watermark}.");
            }

            return outcome;
        }
        catch (JobException failure)
        {
            _tool.Messages.NotesOnce(run.Summary.Notes);
            ToolCommand.Explain(failure, _tool.Messages);
            _tool.Messages.Line("Nothing was sent.");
            return ExitCodes.Of(failure);
        }
    }
}
