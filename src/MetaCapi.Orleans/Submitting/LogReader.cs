namespace MetaCapi.Orleans;

/// <summary>
/// Hands a run's results and rejects to the submitter. It takes the partitions in order, since only the length of those before
/// tells a row's number in the whole source.
/// </summary>
internal sealed class LogReader(SendOptions send, LogPlace savedRejects)
{
    private int _partition, _page, _readOnPage;
    private long _entry, _rowsBefore;

    public required Func<int, int, Task<LogPage>> Read { get; init; }

    /// <summary>Keeps a submitter that attaches later from saving the same rejects again.</summary>
    public required Func<LogPlace, Task> NoteSaved { get; init; }

    /// <summary>Whether a log was shorter than its partition said, as when the storage has lost it.</summary>
    public bool HasMissedEntries { get; private set; }

    public async Task CatchUpAsync(IReadOnlyList<PartitionReport> reports)
    {
        while (_partition < reports.Count)
        {
            var report = reports[_partition];
            while (_entry < report.Entries && await ReadPageAsync(reports).ConfigureAwait(false))
            {
            }

            if (report.State != PartitionState.Ended)
            {
                return;
            }

            HasMissedEntries |= _entry < report.Entries;
            (_partition, _page, _readOnPage, _entry, _rowsBefore) = (_partition + 1, 0, 0, 0, _rowsBefore + report.Rows);
        }
    }

    /// <summary>False when it was the last page.</summary>
    private async Task<bool> ReadPageAsync(IReadOnlyList<PartitionReport> reports)
    {
        var page = await Read(_partition, _page).ConfigureAwait(false);
        var entries = page.Entries.Skip(_readOnPage).ToList();
        var unsaved = entries.Where((_, index) => (_partition, _entry + index).CompareTo((savedRejects.Partition, savedRejects.Entry)) >= 0).SelectMany(entry => entry.Rejects).ToList();
        (_entry, _page, _readOnPage) = (_entry + entries.Count, page.IsLast ? _page : _page + 1, page.IsLast ? _readOnPage + entries.Count : 0);
        if (unsaved.Count > 0 && send.Rejects is { } sink)
        {
            await SaveAsync(sink, [.. unsaved.Select(reject => reject with { Row = reject.Row + _rowsBefore })], reports).ConfigureAwait(false);
            await NoteSaved(new LogPlace(_partition, _entry)).ConfigureAwait(false);
        }

        foreach (var result in entries.Select(entry => entry.Result).OfType<BatchResult>())
        {
            send.OnBatch?.Invoke(Renumber(result));
        }

        return !page.IsLast;
    }

    private static async Task SaveAsync(IRejectSink sink, RejectedRow[] rejects, IReadOnlyList<PartitionReport> reports)
    {
        try
        {
            await sink.WriteAsync(rejects).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var totals = SendSummary.ByPixel([.. reports.SelectMany(report => report.Pixels)]);
            throw new CapiException(
                "The rejects could not be saved. The job goes on, and keeps them until it is submitted again.", StopCause.Storage, totals, error)
            {
                RowsNotSaved = rejects.Length,
            };
        }
    }

    private BatchResult Renumber(BatchResult result)
    {
        var first = result.Failures.Count > 0 ? result.Failures[0] : default;
        return result with
        {
            FirstRow = result.FirstRow + _rowsBefore,
            LastRow = result.LastRow + _rowsBefore,
            Failures = [.. result.Failures.Select(failure => failure with { Row = failure.Row + _rowsBefore })],
            ErrorMessage = result.ErrorMessage == first.ToString() ? (first with { Row = first.Row + _rowsBefore }).ToString() : result.ErrorMessage,
        };
    }
}
