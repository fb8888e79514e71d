using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.History;
using MetaCapi.Jobs.Positions;

namespace MetaCapi.Jobs.Running;

/// <summary>One run's hold on its job's store: the lock, the position and the line in the history.</summary>
internal sealed class JobState : IAsyncDisposable
{
    private const string LostLock = "The lock in the job's store was lost, as when its connection breaks, so another run may have started";

    private readonly JobDefinition _job;
    private readonly JobOptions _options;
    private readonly PositionOwner _owner;
    private IStoreLock? _lock;
    private RunRecord? _run;

    private JobState(JobDefinition job, JobOptions options) => (_job, _options, _owner) = (job, options, job.OwnerFor(options.Client));

    /// <summary>Null for a job that keeps nothing.</summary>
    public IJobStore? Store { get; private set; }

    /// <summary>Null for a source that has no position.</summary>
    public PositionRecord? Position { get; private set; }

    public CancellationToken LockLost => _lock?.Lost ?? default;

    private DateTimeOffset Now => _options.Client.TimeProvider.GetUtcNow();

    public static bool IsKept(JobDefinition job, JobOptions options) => options.Store is not null || DefinitionOf(job, options) is not null;

    /// <summary>Opens the store to read it, as a dry run does, or to use its ledger under the lock of another, as a partition does.</summary>
    public static Task<JobState> OpenAsync(JobDefinition job, JobOptions options, CancellationToken cancellationToken) =>
        OpenAsync(job, options, isWriter: false, cancellationToken);

    /// <summary>Opens the store and takes its lock.</summary>
    /// <exception cref="RunLockedException">Another run has it.</exception>
    public static Task<JobState> LockAsync(JobDefinition job, JobOptions options, CancellationToken cancellationToken) =>
        OpenAsync(job, options, isWriter: true, cancellationToken);

    /// <summary>Events have gone by then, so it must not be a <see cref="JobException"/>, which says that none has.</summary>
    public static CapiException PositionNotSaved(JobException cause, IReadOnlyList<SendSummary> pixels) =>
        new(CapiException.Describe($"The position could not be saved: {cause.Message}", pixels), StopCause.Storage, pixels, cause);

    /// <summary>Makes what reads the source from its position on; null if it has none.</summary>
    public IPositionTracker? NewTracker()
    {
        if (Position is null)
        {
            return null;
        }

        var (source, saved) = (_job.Source!, Position.Saved);
        if (source.Watermark is not { } rule)
        {
            return new SourcePositions(source.Rows, _options.Since ?? saved.Value);
        }

        return new NewRows(source.Rows, rule, _job.Mapping, new WatermarkStart(rule, _job.Mapping, saved, _options.Since, Now), _options.Client.TimeProvider);
    }

    public Task SavePositionAsync(SavedPosition position) =>
        LockLost.IsCancellationRequested ? throw new IOException($"{LostLock}.") : Position!.SaveAsync(position, _job.Secrets, Now);

    /// <summary>A run that is killed keeps this line, and so shows as unfinished.</summary>
    public Task RecordStartAsync() => RecordAsync(_run = new RunRecord(Now, _job.Secrets.Scrub(_owner.Description)));

    public void ThrowIfStoppedByLostLock(IReadOnlyList<SendSummary> pixels)
    {
        if (LockLost.IsCancellationRequested && SendSummary.Sum(pixels).StoppedEarly)
        {
            throw new CapiException(CapiException.Describe(LostLock, pixels), StopCause.Storage, pixels) { Reason = LostLock };
        }
    }

    /// <summary>Records how the run ended, and lets go of the store.</summary>
    public async Task CloseAsync(JobSummary summary, Exception? error)
    {
        await using (this.ConfigureAwait(false))
        {
            await RecordAsync(_run?.Ended(Now, summary, error)).ConfigureAwait(false);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_lock is not null)
        {
            await _lock.DisposeAsync().ConfigureAwait(false);
        }

        if (_options.Store is null)
        {
            (Store as IDisposable)?.Dispose();
        }
    }

    // The machines of a cluster cannot share a file.
    private static StateDefinition? DefinitionOf(JobDefinition job, JobOptions options)
    {
        var state = options.StatePath is { } path ? StateDefinition.OfFile(path) : job.State;
        return options is { Partition: null, IsSubmitted: false } || state is { IsShared: true } ? state : null;
    }

    private static async Task<JobState> OpenAsync(JobDefinition job, JobOptions options, bool isWriter, CancellationToken cancellationToken)
    {
        var state = new JobState(job, options) { Store = options.Store };
        try
        {
            // Only a run that writes makes the file.
            if (state.Store is null && DefinitionOf(job, options) is { } definition && (isWriter || definition.CanBeRead))
            {
                state.Store = await definition.OpenAsync(options.Client.TimeProvider, cancellationToken).ConfigureAwait(false);
            }

            if (isWriter && state.Store is { } store)
            {
                state._lock = await store.LockAsync(JobRecords.LockOf(job.Name), cancellationToken).ConfigureAwait(false);
            }

            if (job.Source is { HasPosition: true })
            {
                state.Position = await PositionRecord.ReadAsync(state.Store, state._owner, cancellationToken).ConfigureAwait(false);
            }

            return state;
        }
        catch
        {
            await state.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private Task RecordAsync(RunRecord? run) =>
        run is not null && _lock is not null && _job.HasFile ? RunHistory.TryWriteAsync(Store!, _job.Name, run) : Task.CompletedTask;
}
