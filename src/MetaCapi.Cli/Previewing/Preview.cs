using System.Diagnostics;
using MetaCapi.Etl;
using MetaCapi.Jobs.Parallel;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Cli;

/// <summary>The last stage of a <c>preview</c>. It maps rows on several cores, and writes their events to standard output in the order of the rows.</summary>
internal sealed class Preview : IEventSender, IDisposable
{
    // Reading and writing each take one thread at a time, so more would only wait.
    private const int MostWorkers = 4;

    private readonly TableJob _job;
    private readonly Tool _tool;
    private readonly TimeProvider _clock;
    private readonly RepeatFinder _repeats = new(hasLedger: false);
    private readonly long _limit;
    private readonly RunAudit _audit;
    private readonly FailureLog _failures;
    private readonly MatchKeyTally _keys = new();
    private IEnumerator<TableRow> _rows = null!;
    private Func<TableRow, TableRow> _fit = null!;
    private long _started;
    private long _rowsRead;
    private long _events;
    private long _withheld;
    private long _skipped;
    private bool _hasEnded;
    private bool _isInterrupted;
    private volatile bool _readerLeft;
    private volatile SdkFaultException? _sdkFault;
    private Exception? _sourceError;

    public Preview(TableJob job, long limit, TimeProvider clock, Tool tool) =>
        (_job, _limit, _clock, _tool, _audit, _failures) = (job, limit, clock, tool, new RunAudit(_repeats), new FailureLog(tool.Messages));

    public IReadOnlyList<SendSummary>? Totals { get; private set; }

    private double? Fraction => _limit == long.MaxValue ? _job.Progress : Math.Max(_job.Progress ?? 0, (double)_rowsRead / Math.Max(1, _limit));

    /// <summary>Runs the job with this as its last stage, and writes the summary.</summary>
    public async Task<ExitCode> RunAsync(RunEnding ending)
    {
        try
        {
            await _job.RunAsync(new JobOptions { DryRun = true, Sender = this }, rejectsPath: null, _tool.Interrupts.Abort);
        }
        catch when (_job.HasStarted)
        {
            ending.Record(Outcome(hasFault: true));
            throw;
        }

        return Finish(ending, Stopwatch.GetElapsedTime(_started));
    }

    public Task SendAsync(ReadyRows rows, SendOptions options, CancellationToken cancellationToken)
    {
        var mapper = rows.Mapper;
        int[] ordinals = [.. Enumerable.Range(0, mapper.Columns.Count).Where(ordinal => mapper.Reads(mapper.Columns[ordinal]))];
        var workers = Enumerable.Range(0, mapper.HasSteps ? 1 : Math.Min(Environment.ProcessorCount, MostWorkers))
            .Select(_ => new PreviewWorker(this, mapper.Mapper, new CopiedRows(mapper.Columns, ordinals), new EventBatch(_clock)))
            .ToList();
        using var cursor = _rows = rows.Rows.GetEnumerator();
        (_fit, _started) = (mapper.NewRowFitter(), Stopwatch.GetTimestamp());
        StandardOutput.WidenPipe();

        // Events that scroll by are progress enough.
        using var bar = _tool.Output.IsTerminal ? null : new ProgressBar(_tool.Messages, () => new Progress(_rowsRead, _failures.Count, Fraction));
        OrderedPipeline.Run(workers);
        Totals = Outcome(hasFault: false).Pixels;
        return Task.CompletedTask;
    }

    public void Dispose() => _repeats.Dispose();

    /// <summary>Reads the next rows into a block, and gives the number of the first. One worker calls it at a time.</summary>
    public long Fill(CopiedRows block)
    {
        var firstRow = _rowsRead + 1;
        block.Clear();
        if (_hasEnded || _readerLeft || _sdkFault is not null)
        {
            return firstRow;
        }

        try
        {
            _tool.Interrupts.Stop.ThrowIfCancellationRequested();
            while (!block.IsFull && !(_hasEnded = _rowsRead + block.Count == _limit || !_rows.MoveNext()))
            {
                block.Add(_fit(_rows.Current));
            }
        }
        catch (OperationCanceledException)
        {
            _hasEnded = _isInterrupted = true;
        }
        catch (SourceException error)
        {
            // The rows before the fault still count.
            (_hasEnded, _sourceError) = (true, error);
        }

        _rowsRead += block.Count;
        return firstRow;
    }

    /// <summary>Audits, prints and counts a mapped block. One worker calls it at a time, in the order of the rows.</summary>
    public void Take(PreviewWorker mapped)
    {
        // Asked before writing: a reader that took everything and left has cut nothing short.
        _readerLeft = _readerLeft || StandardOutput.IsClosed;
        if (_readerLeft || _sdkFault is not null)
        {
            return;
        }

        _audit.Add(mapped.Batch);
        _tool.Output.Write(mapped.Lines(out var withheld));
        _failures.Add(mapped.Failures);
        _keys.Add(mapped.Keys);
        _events += mapped.Batch.Count;
        _withheld += withheld;
        _skipped += mapped.Skipped;
        _sdkFault = mapped.Fault;
    }

    private RunOutcome Outcome(bool hasFault)
    {
        var summary = new SendSummary
        {
            EventsReceived = _events - _withheld,
            EventsMapped = _events,
            EventsFailed = _failures.Count,
            RowsSkipped = _skipped + _withheld,
            MatchKeys = _keys.ToList(),
            Findings = _audit.Findings(),
            StoppedEarly = hasFault || (_isInterrupted && !_readerLeft),
        };
        return new RunOutcome([summary], _failures.MostCommonFirst) { Fault = hasFault ? ExitCode.BadInput : null, IsDryRun = true, ReaderLeft = _readerLeft };
    }

    private ExitCode Finish(RunEnding ending, TimeSpan elapsed)
    {
        var messages = _tool.Messages;
        var fault = _readerLeft ? null : _sdkFault ?? _sourceError;
        var outcome = Outcome(hasFault: fault is not null);
        var exitCode = ending.Record(outcome);
        if (_readerLeft)
        {
            ending.ExplainStrictness(outcome);
            return exitCode;
        }

        messages.NotesOnce(_job.Notes);
        messages.WarningsOnce(_job.Warnings);
        SummaryView.Write(messages, outcome, elapsed, "previewed");
        ending.ExplainStrictness(outcome);
        if (_failures.Has(ErrorCode.EventTooOld))
        {
            messages.Hint("To preview old rows, pass --now with a time soon after them, such as --now 2026-03-02T12:00:00Z.");
        }

        if (fault is not null)
        {
            ToolCommand.Explain(fault, messages);
        }

        return exitCode;
    }
}
