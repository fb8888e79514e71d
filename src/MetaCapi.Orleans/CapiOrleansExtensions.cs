using MetaCapi.Etl;
using Microsoft.Extensions.DependencyInjection;

namespace MetaCapi.Orleans;

/// <summary>Runs MetaCapi's jobs on an Orleans cluster. Whoever can call its grains can run any job file that its silos can read.</summary>
public static class CapiOrleansExtensions
{
    /// <summary>Lets a silo run partitions of jobs. It also needs a default grain storage and a reminder service, which all silos share.</summary>
    /// <exception cref="ArgumentException">An option is not valid.</exception>
    public static ISiloBuilder AddMetaCapiJobs(this ISiloBuilder silo, JobWorkerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        var checkedOptions = (options ?? new JobWorkerOptions()).CheckedCopy();
        return silo.ConfigureServices(services => services.AddSingleton(provider => ActivatorUtilities.CreateInstance<Worker>(provider, checkedOptions)));
    }

    /// <summary>
    /// Runs a job on the cluster, or attaches to the run of it that is under way, with the callbacks, results and exceptions of
    /// <see cref="Job.RunAsync"/>. Every silo must see the job's files under the same paths.
    /// </summary>
    /// <param name="grains">A cluster client, or a silo's grain factory.</param>
    /// <param name="job">The job. One that needs all its rows at once is refused, and so is one with a watermark and no shared store.</param>
    /// <param name="options">
    /// As for a local run, without a dry run, a state file, a ledger or a token.
    /// <see cref="SendOptions.StopToken"/> stops every partition.
    /// </param>
    /// <param name="cancellationToken">Detaches, and leaves the job running.</param>
    public static async Task<JobSummary> RunJobAsync(this IGrainFactory grains, Job job, JobOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(grains);
        ArgumentNullException.ThrowIfNull(job);
        return await new ClusterRun(() => Task.FromResult(grains), job.Definition, options ?? new JobOptions())
            .RunAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Runs a job on the cluster at each interval, as <see cref="Job.RunEveryAsync"/> does on one machine. The job needs a shared store.
    /// The feed also goes on after the cluster has lost a run.
    /// </summary>
    public static IAsyncEnumerable<JobSummary> RunJobEveryAsync(
        this IGrainFactory grains, Job job, TimeSpan interval, JobOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(grains);
        ArgumentNullException.ThrowIfNull(job);
        options ??= new JobOptions();
        ClusterRun.RequireSharedStore(job.Definition, options, "a feed");
        return job.FeedAsync(
            interval, options with { IsSubmitted = true }, due => new ClusterRun(() => Task.FromResult(grains), job.Definition, due), cancellationToken);
    }
}
