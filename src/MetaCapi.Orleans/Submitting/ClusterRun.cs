using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Positions;
using MetaCapi.Jobs.Results;
using MetaCapi.Jobs.Running;
using MetaCapi.Jobs.Sources;

namespace MetaCapi.Orleans;

/// <summary>
/// One run of a job on a cluster. The workers send and keep the ledger. What must happen once is the submitter's: it holds the
/// store's lock, moves the position and writes the history.
/// </summary>
/// <param name="connect">Asked only once the job is known to have partitions to run.</param>
/// <param name="job">The job.</param>
/// <param name="options">As for a local run.</param>
internal sealed class ClusterRun(Func<Task<IGrainFactory>> connect, JobDefinition job, JobOptions options) : RecordedRun(options.Send.StopToken)
{
    private volatile IPositionTracker? _tracker;
    private volatile JobSubmission? _submission;
    private volatile string? _whyPositionStayed;

    /// <summary>Told of what happens to the submission itself.</summary>
    public Action<string> OnNote { get; init; } = _ => { };

    public override double? Progress => _submission?.Progress;

    public override JobSummary Summary
    {
        get
        {
            var summary = _submission?.Summary ?? new JobSummary { Pixels = TotalsBeforeSending };
            string?[] notes = [.. _tracker?.Notes.Select(job.Secrets.Scrub) ?? [], State?.Position?.Note, _whyPositionStayed, NoLedgerNote];
            return summary with { Notes = [.. summary.Notes.Union(notes.OfType<string>())], Watermark = State?.Position?.Saved.Value };
        }
    }

    private string? NoLedgerNote => job.State is null || IsShared(job, options)
        ? null
        : "A cluster does not use the job's 'state', so a run after a finished one sends every row again. It would use state: {postgres: CONNECTION}.";

    public static bool IsShared(JobDefinition job, JobOptions options) => options.Store is not null || job.State is { IsShared: true };

    /// <summary>Throws unless the workers can share a store.</summary>
    /// <param name="job">The job.</param>
    /// <param name="options">The run's.</param>
    /// <param name="need">What cannot do without, such as "its watermark".</param>
    public static void RequireSharedStore(JobDefinition job, JobOptions options, string need)
    {
        if (!IsShared(job, options))
        {
            var message = $"On a cluster, {need} needs a store that all workers share. Give the job state: {{postgres: CONNECTION}}, or run it on one machine.";
            throw job.Error(JobProblems.BadJob, job.At, message);
        }
    }

    protected override Exception ForTheCaller(Exception exception) => job.Secrets.Hide(exception);

    private void Check()
    {
        if (options.DryRun || options.StatePath is not null || options.Send.Ledger is not null || options.HttpClient is not null)
        {
            throw new ArgumentException("DryRun, StatePath, HttpClient and a ledger are for a run on one machine.", nameof(options));
        }

        Partitioner.Check(job);
        if (job.Source!.Watermark is not null || (job.Source.GivesPositions && job.State is not null))
        {
            RequireSharedStore(job, options, job.Source.GivesPositions ? "its source's position" : "its watermark");
        }

        JobPreflight.Check(job, options);
    }

    protected override async Task SendAsync(CancellationToken cancellationToken)
    {
        Check();
        using var opening = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, options.Send.StopToken);
        var state = State = await JobState.LockAsync(job, options with { IsSubmitted = true }, opening.Token).ConfigureAwait(false);
        await state.RecordStartAsync().ConfigureAwait(false);

        var tracker = _tracker = state.NewTracker();
        if (tracker is NewRows newRows && !FindNextWatermark(newRows, opening.Token))
        {
            await MovePositionAsync(newRows.AtEnd).ConfigureAwait(false);
            return;
        }

        var partitions = await Partitioner.SplitAsync(job, tracker?.Start, opening.Token).ConfigureAwait(false);
        var plan = new JobRecord(Guid.NewGuid().ToString("N"), JobRequest.Of(job, options), partitions)
        {
            Phase = job.HasGate ? JobPhase.Checking : JobPhase.Sending,
        };
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(options.Send.StopToken, state.LockLost);
        var submission = _submission = new JobSubmission(await connect().ConfigureAwait(false), job, options.Send with { StopToken = stop.Token }, plan)
        {
            OnNote = OnNote,
        };
        await submission.RunAsync(cancellationToken).ConfigureAwait(false);
        state.ThrowIfStoppedByLostLock(Summary.Pixels);
        if (tracker is not null && !Summary.Total.StoppedEarly)
        {
            _whyPositionStayed = submission.HasSettledAllRows ? null : PositionKeeper.HeldBack;
            var next = tracker is NewRows ? tracker.AtEnd : SavedPosition.At(submission.LastPosition);
            await MovePositionAsync(submission.HasSettledAllRows ? next : null).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Reads the new rows once before any worker does. Partitions read at different moments, so the highest value that one of them
    /// sees may be past a row that came too late for another. Every row that is seen here is still there for the workers.
    /// </summary>
    /// <returns>Whether there is a row to send.</returns>
    private bool FindNextWatermark(NewRows newRows, CancellationToken cancellationToken)
    {
        using var rows = newRows.Open(new SourceRequest { OnWait = why => OnNote(job.Secrets.Scrub(why)) }, cancellationToken);
        return rows.LongCount() is var count && count > 0;
    }

    private async Task MovePositionAsync(SavedPosition? next)
    {
        try
        {
            if (next is not null)
            {
                await State!.SavePositionAsync(next).ConfigureAwait(false);
                await _tracker!.OnSavedAsync(next).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (error is IOException or SourceException)
        {
            throw JobState.PositionNotSaved(job.Secrets.Error(error), Summary.Pixels);
        }
    }
}
