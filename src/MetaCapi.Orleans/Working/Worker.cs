using MetaCapi.Delivery;
using MetaCapi.Etl;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Orleans;

/// <summary>What a silo's partitions share: their limits, and the jobs that it has compiled.</summary>
internal sealed class Worker(JobWorkerOptions options, ILoggerFactory loggers)
{
    private const int MostJobsKept = 8;

    private readonly OrderedDictionary<string, Lazy<Job>> _jobsByRun = [];
    private int _running;

    public JobWorkerOptions Options => options;

    public ILoggerFactory Loggers => loggers;

    public RequestGate Gate { get; } = new(options.Client.MaxConcurrency, options.Client.TimeProvider);

    /// <summary>Takes room for a partition, to be given back with <see cref="Leave"/>.</summary>
    public bool TryEnter()
    {
        if (Interlocked.Increment(ref _running) <= options.MaxPartitions)
        {
            return true;
        }

        Leave();
        return false;
    }

    public void Leave() => Interlocked.Decrement(ref _running);

    /// <summary>Loads a job once for each run, with this process's environment.</summary>
    public Job JobOf(string runId, JobRequest request)
    {
        Lazy<Job> job;
        lock (_jobsByRun)
        {
            _jobsByRun.TryAdd(runId, new Lazy<Job>(() => Load(request)));
            job = _jobsByRun[runId];
            if (_jobsByRun.Count > MostJobsKept)
            {
                _jobsByRun.RemoveAt(0);
            }
        }

        return job.Value;
    }

    private Job Load(JobRequest request)
    {
        if (!File.Exists(request.Path))
        {
            throw new JobException($"A worker cannot see {request.Path}. All workers need the job's files under the submitter's paths.");
        }

        var job = Job.LoadWith(request.Path, new JobSettings
        {
            Tokens = request.Tokens,
            Parameters = request.Parameters ?? new Dictionary<string, string>(),
            Sources = options.Sources,
            CacheFolder = options.CacheFolder,
        });
        if (job.Definition.Fingerprint != request.Fingerprint)
        {
            throw new JobException(
                "The job, its mapping or a registry is not as it was when it was submitted. Give all workers the same files, and submit it again.");
        }

        return request.DifferencesFrom(job.Definition.Ingredients.Digests()) is { } differences
            ? throw new JobException($"The submitter and a worker differ in {differences}. Give the workers the same; a connection must name its host "
                + "and database alike. Pass what changes from run to run with --param, --token or --pixel-id, which go with the run.")
            : job;
    }
}
