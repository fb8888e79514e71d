using System.Runtime.ExceptionServices;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Running;

/// <summary>
/// One run of a job, here or on a cluster. However it ends, that is recorded and its store is let go. Its properties may be read
/// from another thread.
/// </summary>
internal abstract class RecordedRun(CancellationToken stopRequest)
{
    private volatile JobState? _state;
    private bool _stoppedBeforeSending;

    /// <summary>The fraction done, if that is known.</summary>
    public abstract double? Progress { get; }

    public abstract JobSummary Summary { get; }

    /// <summary>Null until <see cref="SendAsync"/> has opened it.</summary>
    protected JobState? State
    {
        get => _state;
        set => _state = value;
    }

    /// <summary>The totals of a run that has not begun to send.</summary>
    protected IReadOnlyList<SendSummary> TotalsBeforeSending => _stoppedBeforeSending ? [new SendSummary { StoppedEarly = true }] : [];

    public async Task<JobSummary> RunAsync(CancellationToken cancellationToken)
    {
        Exception? failure = null;
        try
        {
            // Reading rows blocks its thread.
            await Task.Run(() => SendAsync(cancellationToken), cancellationToken).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (stopRequest.IsCancellationRequested && !cancellationToken.IsCancellationRequested)
        {
            _stoppedBeforeSending = true;
        }
        catch (Exception exception)
        {
            failure = ForTheCaller(exception);
            ExceptionDispatchInfo.Throw(failure);
        }
        finally
        {
            await (_state?.CloseAsync(Summary, failure) ?? Task.CompletedTask).ConfigureAwait(false);
        }

        return Summary;
    }

    protected abstract Task SendAsync(CancellationToken cancellationToken);

    /// <summary>What to throw in place of a failure, whose message may hold the job's variables.</summary>
    protected abstract Exception ForTheCaller(Exception exception);
}
