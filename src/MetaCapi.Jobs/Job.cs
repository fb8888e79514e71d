using System.Runtime.CompilerServices;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Etl;

/// <summary>
/// A job file that is ready to run: source, transforms, gates, mapping and destinations. A job file can run code, so load only
/// those that you would run as a program. A job can be run any number of times.
/// </summary>
public sealed class Job
{
    private Job(JobDefinition definition) => Definition = definition;

    /// <summary>The job's <c>name</c>, or else its file's name without the extension.</summary>
    public string Name => Definition.Secrets.Scrub(Definition.Name);

    internal JobDefinition Definition { get; }

    /// <summary>Reads a YAML or JSON job, checks it with its registries and its mapping, and compiles its transforms. No row is read.</summary>
    /// <param name="path">The job file. Paths in it are relative to it.</param>
    /// <param name="tokens">Values that replace those tokens in every transform that takes them.</param>
    /// <exception cref="JobException">Something is wrong. The message has a line for each mistake, with its place.</exception>
    public static Job Load(string path, IReadOnlyDictionary<string, string>? tokens = null) =>
        LoadWith(path, new JobSettings { Tokens = tokens ?? new Dictionary<string, string>() });

    /// <summary>As <see cref="Load"/>, with parameters and sources of your own as well as tokens.</summary>
    /// <exception cref="JobException">Something is wrong. The message has a line for each mistake, with its place.</exception>
    public static Job LoadWith(string path, JobSettings settings)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(settings);
        return new Job(JobReader.Read(path, settings));
    }

    /// <summary>Runs the job once.</summary>
    /// <exception cref="JobException">
    /// The job stopped before anything was sent: a source or a transform failed, a gate is broken, or another run has its files.
    /// </exception>
    /// <exception cref="CapiException">The job stopped while sending. If its rows failed, the inner exception is a <see cref="JobException"/>.</exception>
    /// <exception cref="OperationCanceledException">The run was canceled.</exception>
    public Task<JobSummary> RunAsync(JobOptions? options = null, CancellationToken cancellationToken = default) =>
        Prepare(options).RunAsync(cancellationToken);

    /// <summary>
    /// Runs the job now and then again at each interval, until <see cref="SendOptions.StopToken"/> asks it to stop. After the first
    /// run, a source, transform or gate that fails does not end the feed: that run's summary has an <see cref="JobSummary.Error"/>.
    /// Nor does an outage, in any run. Other exceptions are those of <see cref="RunAsync"/>.
    /// </summary>
    /// <param name="interval">From the start of one run to the start of the next. Runs never overlap.</param>
    /// <param name="options">As for one run, but <see cref="JobOptions.Since"/> applies only to the first.</param>
    /// <param name="cancellationToken">Cuts the feed off.</param>
    public IAsyncEnumerable<JobSummary> RunEveryAsync(TimeSpan interval, JobOptions? options = null, CancellationToken cancellationToken = default) =>
        FeedAsync(interval, options ?? new JobOptions(), Prepare, cancellationToken);

    internal async IAsyncEnumerable<JobSummary> FeedAsync(
        TimeSpan interval, JobOptions options, Func<JobOptions, RecordedRun> prepare, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var isFirst = true;
        await foreach (var due in Schedule(interval, options, cancellationToken).ConfigureAwait(false))
        {
            yield return await RunInFeedAsync(prepare(due), isFirst, options.IsSubmitted, cancellationToken).ConfigureAwait(false);
            isFirst = false;
        }
    }

    /// <summary>A run whose progress and summary can be read at any time, however it ends.</summary>
    internal JobRun Prepare(JobOptions? options) => new(Definition, options ?? new JobOptions());

    /// <summary>The options of a feed's runs, each when it is due.</summary>
    internal async IAsyncEnumerable<JobOptions> Schedule(TimeSpan interval, JobOptions options, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(interval, TimeSpan.FromMilliseconds(1));
        if (!JobState.IsKept(Definition, options) && options.Send.Ledger is null && !options.DryRun && Definition.Source?.GivesPositions != true)
        {
            throw new JobException($"{Name} has no 'state', so each run would send the same rows again. Add one.");
        }

        using var timer = new PeriodicTimer(interval, options.Client.TimeProvider);
        using var stop = options.Send.StopToken.Register(timer.Dispose);
        yield return options;
        while (await timer.WaitForNextTickAsync(cancellationToken).ConfigureAwait(false))
        {
            yield return options with { Since = null };
        }
    }

    private static async Task<JobSummary> RunInFeedAsync(RecordedRun run, bool isFirst, bool isOnCluster, CancellationToken cancellationToken)
    {
        try
        {
            return await run.RunAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (CapiException stop) when (stop.Cause == StopCause.Outage || (stop.Cause == StopCause.Storage && isOnCluster))
        {
            return run.Summary with { Error = stop.Message };
        }
        catch (Exception exception) when (!isFirst && (exception as JobException ?? (exception as CapiException)?.InnerException) is JobException failure)
        {
            return run.Summary with { Error = failure.Message };
        }
    }
}
