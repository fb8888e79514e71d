using System.Diagnostics;
using System.Runtime.InteropServices;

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
    private readonly FailureLog _failures;
    private readonly MatchKeyTally _keys = new();
    private long _rowsRead;
    private long _events;
    private long _skipped;
    private bool _hasEnded;
    private bool _isInterrupted;
    private volatile bool _readerLeft;
    private Exception? _sourceError;

    private Preview(MappedTable table, IEnumerator<TableRow> rows, long limit, Tool tool) =>
        (_table, _rows, _limit, _tool, _failures) = (table, rows, limit, tool, new FailureLog(tool.Messages));

    public static ExitCode Run(MappedTable table, long limit, TimeProvider clock, Tool tool)
    {
        var started = Stopwatch.GetTimestamp();
        StandardOutput.WidenPipe();
        using var rows = table.Source.GetEnumerator();
        var preview = new Preview(table, rows, limit, tool);
        var ordinals = table.ReadOrdinals;
        var workers = Enumerable.Range(0, table.HasSteps ? 1 : Math.Min(Environment.ProcessorCount, MostWorkers))
            .Select(_ => new Worker(preview, new RowBlock(table.Columns, ordinals), new EventBatch(clock)))
            .ToList();

        // Events that scroll by are progress enough.
        using (tool.Output.IsTerminal ? null : new ProgressBar(tool.Messages, () => new Progress(preview._rowsRead, preview._failures.Count, preview.Fraction)))
        {
            OrderedPipeline.Run(workers);
        }

        return preview.Finish(Stopwatch.GetElapsedTime(started));
    }

    private double? Fraction => _limit == long.MaxValue ? _table.Source.Progress : Math.Max(_table.Source.Progress ?? 0, (double)_rowsRead / Math.Max(1, _limit));

    private ExitCode Finish(TimeSpan elapsed)
    {
        var messages = _tool.Messages;
        if (_readerLeft)
        {
            return _failures.Count > 0 ? ExitCode.RowsFailed : ExitCode.Success;
        }

        messages.NotesOnce(_table.Notes);
        messages.WarningsOnce(_table.Warnings);
        var summary = new SendSummary
        {
            EventsReceived = _events,
            EventsMapped = _events,
            EventsFailed = _failures.Count,
            RowsSkipped = _skipped,
            MatchKeys = _keys.ToList(),
            StoppedEarly = _isInterrupted || _sourceError is not null,
        };
        SummaryView.Write(messages, [summary], _failures, elapsed, "previewed");
        if (_failures.Has(ErrorCode.EventTooOld))
        {
            messages.Hint("To preview old rows, pass --now with a time soon after them, such as --now 2026-03-02T12:00:00Z.");
        }

        if (_sourceError is not null)
        {
            ToolCommand.Explain(_sourceError, messages);
            return ExitCode.BadInput;
        }

        return _failures.Count > 0 || _isInterrupted ? ExitCode.RowsFailed : ExitCode.Success;
    }

    private void Fill(RowBlock block)
    {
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
    }

    private sealed class Worker(Preview preview, RowBlock block, EventBatch batch) : IBlockWorker
    {
        private readonly List<FailedRow> _failures = [];
        private readonly MatchKeyTally _keys = new();
        private Memory<byte> _lines;
        private long _firstRow;

        public bool Read()
        {
            block.Clear();
            _firstRow = preview._rowsRead + 1;
            if (!preview._hasEnded && !preview._readerLeft)
            {
                preview.Fill(block);
            }

            return block.Count > 0;
        }

        public void Map()
        {
            batch.Clear();
            _failures.Clear();
            _keys.Clear();
            var mapper = preview._table.Mapper;
            for (var i = 0; i < block.Count; i++)
            {
                if (!batch.TryAdd(mapper, block.MoveTo(i), _firstRow + i, out var error) && !error.IsSkipped)
                {
                    _failures.Add(new FailedRow(error));
                }
            }

            // The array becomes JSON Lines in place: the byte after each event is a comma or the closing bracket.
            var array = MemoryMarshal.AsMemory(batch.Complete());
            foreach (ref readonly var added in batch.Events)
            {
                array.Span[added.Offset + added.Length] = (byte)'\n';
                _keys.AddEvent(added.Fields);
            }

            _keys.AddUnusable(batch);
            _lines = batch.Count == 0 ? default : array[1..];
        }

        public void Write()
        {
            // Asked before writing: a reader that took everything and left has cut nothing short.
            if (preview._readerLeft = preview._readerLeft || StandardOutput.IsClosed)
            {
                return;
            }

            preview._tool.Output.Write(_lines.Span);
            preview._failures.Add(_failures);
            preview._keys.Add(_keys);
            preview._events += batch.Count;
            preview._skipped += block.Count - batch.Count - _failures.Count;
        }
    }
}
