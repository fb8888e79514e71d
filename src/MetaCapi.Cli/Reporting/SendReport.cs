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

    /// <summary>What stopped the send, if anything but Ctrl-C did.</summary>
    public CapiException? Stop { get; private set; }

    /// <summary>Whether MetaCapi's own code stopped the send, which no later run would get past.</summary>
    public bool HasSdkFault => Stop?.InnerException is SdkFaultException;

    /// <summary>Standard output then holds the events rather than the results.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>The runs of a feed share one, and so one header.</summary>
    public ResultWriter Results
    {
        get => field ??= new ResultWriter(tool.Output, settings.Output, HasSeveralPixels);
        init;
    }

    /// <summary>Connects a send to this report and to Ctrl-C.</summary>
    public SendOptions Watch(SendOptions options) =>
        options.WithDefaultMaxOutage(settings.Client) with { OnBatch = OnBatch, OnProgress = OnProgress, StopToken = tool.Interrupts.Stop };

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
            (summaries, Stop) = (stopped.Summaries, stopped);
        }
        catch (Exception error)
        {
            // A gate or a missing column stopped it, and the caller explains that.
            var isInterrupt = error is OperationCanceledException && tool.Interrupts.Stop.IsCancellationRequested;
            ending.Record(Outcome(TotalsSoFar(), isInterrupt ? ExitCode.RowsFailed : ExitCodes.Of(error)));
            throw;
        }

        if (!IsDryRun)
        {
            Results.Finish();
        }

        var outcome = Outcome(summaries, Stop is null ? null : ExitCodes.Of(Stop)) with { LostOutput = tool.Output.Problem is not null };
        var exitCode = ending.Record(outcome);
        WriteSummary(outcome, Stopwatch.GetElapsedTime(started));
        Advise(outcome.Total);
        Explain();
        return exitCode;
    }

    private void WriteSummary(RunOutcome outcome, TimeSpan elapsed)
    {
        tool.Messages.NotesOnce(Notes());
        if (Stop?.Cause is StopCause.Outage or StopCause.Setup && outcome.Total.EventsReceived == 0)
        {
            // Nothing arrived, so the cause is the only news.
            SummaryView.WriteTotals(tool.Messages, outcome, elapsed, "received");
            return;
        }

        SummaryView.WriteStages(tool.Messages, Stages());
        SummaryView.Write(tool.Messages, outcome, elapsed, IsDryRun ? "mapped" : "received");
        ending.ExplainStrictness(outcome);
    }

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

        var next = new NextSteps(tool.Messages, settings);
        next.AdviseOnFailures(_failures, Stop);
        if (Stop?.Cause is StopCause.Outage or StopCause.Setup or StopCause.Storage || (total.StoppedEarly && tool.Interrupts.Stop.IsCancellationRequested))
        {
            next.AdviseOnTheRest(total, Stop);
        }
    }

    private void Explain()
    {
        if (tool.Output.Problem is { } problem)
        {
            tool.Messages.Error(problem);
        }

        if (Stop is not { } stop)
        {
            return;
        }

        if (ExitCodes.Of(stop) == ExitCode.Stopped || stop.InnerException is not { } cause || !ToolCommand.ExplainsItself(cause))
        {
            tool.Messages.Error(stop.Message);
            return;
        }

        ToolCommand.Explain(cause, tool.Messages);
        if (stop.Aftermath != "")
        {
            tool.Messages.Error(stop.Aftermath);
        }
    }
}
