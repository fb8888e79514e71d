using System.Runtime.ExceptionServices;

namespace MetaCapi.Jobs.Parallel;

/// <summary>One thread's part in an <see cref="OrderedPipeline"/>, with the buffers for one block of rows.</summary>
internal interface IBlockWorker
{
    /// <summary>Takes the next block; false when there is none. One worker reads at a time.</summary>
    bool Read();

    /// <summary>Works on the block, while other workers work on theirs.</summary>
    void Map();

    /// <summary>Hands the block on. One worker writes at a time, in the order of reading.</summary>
    void Write();
}

/// <summary>
/// Runs each worker on a thread of its own. A block stays on one thread from reading to writing, so it is never queued,
/// it stays in that core's cache, and no stage needs a fixed share of the cores.
/// </summary>
internal sealed class OrderedPipeline
{
    private readonly Lock _reading = new();
    private readonly object _writing = new();
    private long _blocksRead;
    private long _blocksWritten;
    private volatile ExceptionDispatchInfo? _failure;

    public static void Run(IReadOnlyList<IBlockWorker> workers)
    {
        var pipeline = new OrderedPipeline();
        var threads = workers.Skip(1).Select(worker => new Thread(() => pipeline.Work(worker)) { IsBackground = true }).ToList();
        threads.ForEach(thread => thread.Start());
        pipeline.Work(workers[0]);
        threads.ForEach(thread => thread.Join());
        pipeline._failure?.Throw();
    }

    private void Work(IBlockWorker worker)
    {
        try
        {
            while (TryRead(worker, out var block))
            {
                worker.Map();
                if (!WaitForTurn(block))
                {
                    return;
                }

                worker.Write();
                Announce(() => Volatile.Write(ref _blocksWritten, block + 1));
            }
        }
        catch (Exception error)
        {
            Announce(() => _failure ??= ExceptionDispatchInfo.Capture(error));
        }
    }

    private bool TryRead(IBlockWorker worker, out long block)
    {
        lock (_reading)
        {
            block = _blocksRead++;
            return _failure is null && worker.Read();
        }
    }

    private bool WaitForTurn(long block)
    {
        lock (_writing)
        {
            while (_blocksWritten != block && _failure is null)
            {
                Monitor.Wait(_writing);
            }

            return _failure is null;
        }
    }

    private void Announce(Action change)
    {
        lock (_writing)
        {
            change();
            Monitor.PulseAll(_writing);
        }
    }
}
