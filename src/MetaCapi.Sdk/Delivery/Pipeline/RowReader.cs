namespace MetaCapi.Delivery;

/// <summary>Reads a send's rows, maps each into the chunks of its pixels, and hands over the chunks that are ready.</summary>
internal sealed class RowReader<TRow>(SendPlan<TRow> plan, SendRun run)
{
    // With pixels chosen per row, these bound the memory of half-filled chunks, and how far a rare pixel holds back the checkpoints.
    private const int MostOpenBytes = 32 * 1024 * 1024;
    private const int MostOpenFailures = 32_000;
    private const int BatchesPerCheckpoint = 32;
    private const int MostLanesThatReuseBuffers = 16;

    private readonly Lanes _lanes = new(run.Pixels, run.Client, run.Repeats);
    private readonly Func<TRow, CapiPixel>[] _choosers = [.. plan.PixelChoosers];
    private readonly int _batchSize = run.Client.BatchSize;
    private readonly CancellationToken _stop = run.Control.Ending;
    private long _row = run.Options.FirstRow - 1;
    private long _openSince;
    private long _openBytes;
    private int _openFailures;
    private int _openChunks;
    private int _sinceCheckpoint;
    private bool _rowIsIncomplete;
    private bool _dispatched;

    public async Task ReadAsync()
    {
        try
        {
            run.Totals.StoppedEarly = !await (plan.Rows is { } rows ? ReadAsync(rows) : ReadAsync(plan.AsyncRows!)).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (run.Control.IsEnding)
        {
            run.Totals.StoppedEarly = true;
        }
        catch (Exception error) when (_dispatched || error is not MappingException)
        {
            run.Totals.StoppedEarly = true;
            run.Control.Fail(plan.Drain is null ? StopCause.Source : StopCause.Storage, error);
        }

        await DispatchAllAsync().ConfigureAwait(false);
    }

    /// <returns>Whether the rows were read to their end.</returns>
    private async Task<bool> ReadAsync(IEnumerable<TRow> source)
    {
        using var rows = source.GetEnumerator();
        while (!_stop.IsCancellationRequested)
        {
            if (!rows.MoveNext())
            {
                return true;
            }

            if (Take(rows.Current))
            {
                await DispatchReadyAsync().ConfigureAwait(false);
            }
        }

        return false;
    }

    private async Task<bool> ReadAsync(IAsyncEnumerable<TRow> source)
    {
        var rows = source.GetAsyncEnumerator(_stop);
        await using var disposal = rows.ConfigureAwait(false);
        while (!_stop.IsCancellationRequested)
        {
            if (!await WithinBatchWait(rows.MoveNextAsync()).ConfigureAwait(false))
            {
                // Some sources end quietly when their token is canceled.
                return !_stop.IsCancellationRequested;
            }

            if (Take(rows.Current))
            {
                await DispatchReadyAsync().ConfigureAwait(false);
            }
        }

        return false;
    }

    private ValueTask<bool> WithinBatchWait(ValueTask<bool> next) =>
        !next.IsCompleted && _openChunks > 0 && run.Options.MaxBatchWait is { } wait ? DispatchIfLateAsync(next.AsTask(), wait) : next;

    private async ValueTask<bool> DispatchIfLateAsync(Task<bool> next, TimeSpan wait)
    {
        var time = run.Client.TimeProvider;
        var left = wait - time.GetElapsedTime(_openSince);
        if (left > TimeSpan.Zero)
        {
            await ((Task)next).WaitAsync(left, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        try
        {
            if (!next.IsCompleted)
            {
                await DispatchAllAsync().ConfigureAwait(false);
            }
        }
        finally
        {
            // An enumerator cannot be disposed while it is moving.
            await ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return await next.ConfigureAwait(false);
    }

    /// <returns>Whether some chunk must go now.</returns>
    private bool Take(TRow row)
    {
        _row++;
        _rowIsIncomplete = true;
        var full = _lanes.Common is { } common && Add(common, row);
        foreach (var choose in _choosers)
        {
            var lane = _lanes.For(choose(row));
            full |= lane.LastRow != _row && Add(lane, row);
        }

        _rowIsIncomplete = false;
        return full || IsCrowded;
    }

    private bool IsCrowded => _openBytes > MostOpenBytes || _openFailures > MostOpenFailures;

    private bool Add(Lane lane, TRow row)
    {
        var chunk = lane.Open ?? Open(lane);
        var (bytes, failures) = (chunk.Batch.ByteCount, chunk.Failures.Count);
        plan.Add(chunk, row, _row);
        lane.LastRow = chunk.LastRow = _row;
        _openBytes += chunk.Batch.ByteCount - bytes;
        if (chunk.Failures.Count > failures)
        {
            _openFailures++;
            chunk.Failures[^1] = chunk.Failures[^1] with { Key = plan.RowKey?.Invoke(row) };
        }

        return chunk.IsFull(_batchSize);
    }

    private Chunk Open(Lane lane)
    {
        if (_openChunks++ == 0)
        {
            _openSince = run.Client.TimeProvider.GetTimestamp();
        }

        var chunk = lane.Open = run.Chunks.Rent(fresh: _lanes.All.Count > MostLanesThatReuseBuffers);
        chunk.FirstRow = _row;
        return chunk;
    }

    private async ValueTask DispatchReadyAsync()
    {
        if (run.Options.OnSettled is not null && _sinceCheckpoint >= BatchesPerCheckpoint)
        {
            await DispatchAllAsync().ConfigureAwait(false);
        }

        foreach (var lane in _lanes.All)
        {
            if (lane.Open is { } chunk && (chunk.IsFull(_batchSize) || (IsCrowded && IsLarge(chunk))))
            {
                await DispatchAsync(lane).ConfigureAwait(false);
            }
        }
    }

    // At least the average, so that there always is one.
    private bool IsLarge(Chunk chunk) => _openFailures > MostOpenFailures
        ? (long)chunk.Failures.Count * _openChunks >= _openFailures
        : (long)chunk.Batch.ByteCount * _openChunks >= _openBytes;

    private async ValueTask DispatchAllAsync()
    {
        foreach (var lane in _lanes.All.Where(lane => lane.Open is not null))
        {
            await DispatchAsync(lane).ConfigureAwait(false);
        }
    }

    private ValueTask DispatchAsync(Lane lane)
    {
        var chunk = lane.Open!;
        if (!_dispatched && !chunk.IsEmpty)
        {
            chunk.Batch.EnsureColumnsWereSeen();
            _dispatched = true;
        }

        // When no other chunk is open, this one settles all rows so far.
        var mark = _openChunks == 1 && !_rowIsIncomplete && run.Options.OnSettled is not null ? new Checkpoint(_row, [], run.Options.Bookmark?.Invoke()) : null;
        _sinceCheckpoint = mark is null ? _sinceCheckpoint + 1 : 0;
        lane.Open = null;
        _openFailures -= chunk.Failures.Count;
        _openBytes = --_openChunks == 0 ? 0 : _openBytes - chunk.Batch.ByteCount;
        lane.Audit.Add(chunk.Batch, chunk.RowsOutsideBatch);
        return run.DispatchAsync(chunk, lane.Pixels, lane.Audit.Findings(), mark);
    }
}
