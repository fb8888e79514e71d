using System.Diagnostics;

namespace MetaCapi.Cli;

/// <summary>Writes a table's events to standard output as JSON Lines, in the order of the rows, and then the summary.</summary>
internal sealed class Preview
{
    // Reading and writing each take one thread at a time, so more would only wait.
    private const int MostWorkers = 4;

    private readonly MappedTable _table;
    private readonly Tool _tool;
    private readonly IEnumerator<TableRow> _rows;
    private readonly long _limit;
    private readonly RunAudit _audit;
    private readonly FailureLog _failures;
    private readonly MatchKeyTally _keys = new();
    private long _rowsRead;
    private long _events;
    private long _withheld;
    private long _skipped;
    private bool _hasEnded;
    private bool _isInterrupted;
    private volatile bool _readerLeft;
    private volatile SdkFaultException? _sdkFault;
    private Exception? _sourceError;

    private Preview(MappedTable table, IEnumerator<TableRow> rows, long limit, RunAudit audit, Tool tool) =>
        (_table, _rows, _limit, _audit, _tool, _failures) = (table, rows, limit, audit, tool, new FailureLog(tool.Messages));

    private double? Fraction =>
        _limit == long.MaxValue ? _table.Source.Progress : Math.Max(_table.Source.Progress ?? 0, (double)_rowsRead / Math.Max(1, _limit));

    public static ExitCode Run(MappedTable table, long limit, TimeProvider clock, RunEnding ending, Tool tool)
    {
        var started = Stopwatch.GetTimestamp();
        StandardOutput.WidenPipe();
        using var rows = table.Rows.GetEnumerator();
        using var repeats = new RepeatFinder(hasLedger: false);
        var preview = new Preview(table, rows, limit, new RunAudit(repeats), tool);
        try
        {
            preview.RunWorkers(clock);
        }
        catch
        {
            ending.Record(preview.Outcome(hasFault: true));
            throw;
        }

        return preview.Finish(ending, Stopwatch.GetElapsedTime(started));
    }

    /// <summary>Reads the next rows into a block, and gives the number of the first. One worker calls it at a time.</summary>
    public long Fill(RowBlock block)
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
                block.Add(_rows.Current);
            }
        }
        catch (OperationCanceledException)
        {
            _hasEnded = _isInterrupted = true;
        }
        catch (Etl.SourceException error)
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

    private void RunWorkers(TimeProvider clock)
    {
        var ordinals = _table.ReadOrdinals;
        var workers = Enumerable.Range(0, _table.HasSteps ? 1 : Math.Min(Environment.ProcessorCount, MostWorkers))
            .Select(_ => new PreviewWorker(this, _table.Mapper, new RowBlock(_table.Columns, ordinals), new EventBatch(clock)))
            .ToList();

        // Events that scroll by are progress enough.
        using var bar = _tool.Output.IsTerminal ? null : new ProgressBar(_tool.Messages, () => new Progress(_rowsRead, _failures.Count, Fraction));
        OrderedPipeline.Run(workers);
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

        messages.NotesOnce(_table.Notes);
        messages.WarningsOnce(_table.Warnings);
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
