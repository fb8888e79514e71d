using System.Diagnostics;
using MetaCapi.Etl;

namespace MetaCapi.Cli;

/// <summary>Everything that one send shows: results, failed rows, the progress bar, the summary and the exit code.</summary>
internal sealed class SendReport(Tool tool, SendSettings settings, RunEnding ending)
{
    private readonly FailureLog _failures = new(tool.Messages);
    private readonly Dictionary<string, SendSummary> _totals = [];
    private readonly Lock _lock = new();

    /// <summary>The share of the input that was read, or null. It is asked from another thread.</summary>
    public Func<double?> Fraction { get; init; } = () => null;

    /// <summary>What the source assumed. Each is shown once.</summary>
    public Func<IEnumerable<string>> Notes { get; init; } = () => [];

    /// <summary>Each is shown once, with the first batch after it appears. It is asked from another thread.</summary>
    public Func<IEnumerable<string>> Warnings { get; init; } = () => [];

    public bool HasSeveralPixels { get; init; }

    /// <summary>A job's stages; none for a plain send.</summary>
    public Func<IReadOnlyList<JobStage>> Stages { get; init; } = () => [];

    /// <summary>The failures of a run that counts them itself, since not all of its batches are shown here; null for any other.</summary>
    public Func<IReadOnlyList<FailureCount>?> Failures { get; init; } = () => null;

    /// <summary>Whether MetaCapi's own code stopped the send, which no later run would get past.</summary>
    public bool HasSdkFault { get; private set; }

    /// <summary>Standard output then holds the events rather than the results.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>The runs of a feed share one, and so one header.</summary>
    public ResultWriter Results
    {
        get => field ??= new ResultWriter(tool.Output, settings.Output, HasSeveralPixels);
        init;
    }

    /// <summary>Connects a send to this report and to Ctrl-C.</summary>
    public SendOptions Watch(SendOptions options) => options with { OnBatch = OnBatch, OnProgress = OnProgress, StopToken = tool.Interrupts.Stop };

    public void OnBatch(BatchResult result)
    {
        lock (_lock)
        {
            if (!IsDryRun)
            {
                Results.Write(result);
            }

            _failures.Add(result.Failures);
            tool.Messages.WarningsOnce(Warnings());
            tool.Messages.NotesOnce(result.Messages.Select(message => $"The endpoint says: {message}"));
        }
    }

    /// <summary>Takes one pixel's running totals.</summary>
    public void OnProgress(SendSummary totals)
    {
        lock (_totals)
        {
            _totals[totals.PixelId] = totals;
        }
    }

    /// <summary>Runs a send under the progress bar, and sums it up however it ends.</summary>
    public async Task<ExitCode> RunAsync(Func<Task<IReadOnlyList<SendSummary>>> send)
    {
        var started = Stopwatch.GetTimestamp();
        IReadOnlyList<SendSummary> summaries;
        CapiException? stop = null;
        try
        {
            using var bar = new ProgressBar(tool.Messages, ReadProgress);
            summaries = await send();
        }
        catch (SendCanceledException canceled)
        {
            summaries = canceled.Summaries;
        }
        catch (CapiException stopped)
        {
            (summaries, stop) = (stopped.Summaries, stopped);
        }
        catch (Exception error)
        {
            // A gate or a missing column stopped it, and the caller explains that.
            var isInterrupt = error is OperationCanceledException && tool.Interrupts.Stop.IsCancellationRequested;
            ending.Record(Outcome(TotalsSoFar(), isInterrupt ? ExitCode.RowsFailed : ExitCode.BadInput));
            throw;
        }

        var outcome = Outcome(summaries, stop is null ? null : ExitCodeOf(stop));
        var exitCode = ending.Record(outcome);
        if (!IsDryRun)
        {
            Results.Finish();
        }

        tool.Messages.NotesOnce(Notes());
        SummaryView.WriteStages(tool.Messages, Stages());
        SummaryView.Write(tool.Messages, outcome, Stopwatch.GetElapsedTime(started), IsDryRun ? "mapped" : "received");
        ending.ExplainStrictness(outcome);
        Advise(outcome.Total);
        if (stop is not null)
        {
            Explain(stop);
        }

        return exitCode;
    }

    private static ExitCode ExitCodeOf(CapiException stop) => stop.Cause == StopCause.FatalReply ? ExitCode.FatalReply : ExitCode.BadInput;

    private RunOutcome Outcome(IReadOnlyList<SendSummary> pixels, ExitCode? fault) =>
        new(pixels, Failures() ?? _failures.MostCommonFirst) { Fault = fault, IsDryRun = IsDryRun };

    private SendSummary[] TotalsSoFar()
    {
        lock (_totals)
        {
            return [.. _totals.Values];
        }
    }

    private Progress ReadProgress()
    {
        lock (_totals)
        {
            return new Progress(_totals.Values.Sum(pixel => pixel.RowsRead), _totals.Values.Sum(pixel => pixel.EventsFailed), Fraction());
        }
    }

    private void Advise(SendSummary total)
    {
        if (IsDryRun)
        {
            tool.Messages.Line("This was a dry run. Nothing was sent.");
            return;
        }

        if (settings.UsesSandbox)
        {
            tool.Messages.Line("These went to a local sandbox. Meta got nothing.");
        }

        if (_failures.Count > 0 && settings.RejectsPath is { } path)
        {
            var replay = _failures.HasEventsToResend ? $" To send them again: metacapi replay {Words.ShellWord(path)}" : "";
            tool.Messages.Line($"The failed rows are in {path}.{replay}");
        }
        else if (_failures.Count > 0)
        {
            tool.Messages.Hint("--rejects FILE saves failed rows, to look into and to replay.");
        }

        if (total.StoppedEarly && tool.Interrupts.Stop.IsCancellationRequested)
        {
            var canResume = settings.StatePath is not null || settings.UsesCluster;
            tool.Messages.Hint(canResume ? "Run the same command again to send the rest." : "With --state FILE, a rerun skips what was delivered.");
        }
    }

    private void Explain(CapiException stop)
    {
        HasSdkFault = stop.InnerException is SdkFaultException;
        var cause = stop.Cause == StopCause.FatalReply ? null : stop.InnerException;
        ToolCommand.Explain(cause is not null && ToolCommand.ExplainsItself(cause) ? cause : stop, tool.Messages);
    }
}
