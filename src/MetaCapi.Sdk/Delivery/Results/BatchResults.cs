using System.Threading.Channels;
using MetaCapi.Delivery;

namespace MetaCapi;

/// <summary>The results of a send that runs while they are enumerated. They can be enumerated once.</summary>
public sealed class BatchResults : IAsyncEnumerable<BatchResult>
{
    private readonly SendRun _run;
    private readonly CancellationToken _cancellation;
    private bool _started;

    internal BatchResults(SendRun run, CancellationToken cancellation)
    {
        _run = run;
        _cancellation = cancellation;
    }

    /// <summary>The totals so far. They are final once the enumeration has ended, in whatever way.</summary>
    public SendSummary Summary => _run.Summaries[0];

    /// <inheritdoc/>
    public async IAsyncEnumerator<BatchResult> GetAsyncEnumerator(CancellationToken cancellationToken = default)
    {
        if (Interlocked.Exchange(ref _started, true))
        {
            throw new InvalidOperationException("These results were enumerated before. Call StreamAsync again to send the rows again.");
        }

        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(_cancellation, cancellationToken);
        var results = Channel.CreateBounded<BatchResult>(1);
        var sending = SendAsync(cancel.Token);
        try
        {
            // A canceled send still reports its batches, so the reading is never canceled.
            await foreach (var result in results.Reader.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
            {
                yield return result;
            }

            await sending.ConfigureAwait(false);
        }
        finally
        {
            await cancel.CancelAsync().ConfigureAwait(false);
            while (await results.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
            {
                results.Reader.TryRead(out _);
            }

            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task SendAsync(CancellationToken linked)
        {
            try
            {
                await _run.RunAsync(results.Writer, linked).ConfigureAwait(false);
            }
            catch (SendCanceledException canceled)
            {
                throw new SendCanceledException(canceled.Summaries, _cancellation.IsCancellationRequested ? _cancellation : cancellationToken);
            }
            finally
            {
                results.Writer.Complete();
            }
        }
    }
}
