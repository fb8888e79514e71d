using MetaCapi.Etl;

namespace MetaCapi.Jobs.Running;

/// <summary>One run of a job, here or on a cluster. Its properties may be read from another thread, however it ends.</summary>
internal interface IJobRun
{
    /// <summary>The fraction done, if that is known.</summary>
    double? Progress { get; }

    JobSummary Summary { get; }

    Task<JobSummary> RunAsync(CancellationToken cancellationToken);
}
