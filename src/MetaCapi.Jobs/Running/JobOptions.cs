using MetaCapi.Delivery;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Running;
using MetaCapi.Jobs.Sources;
using Microsoft.Extensions.Logging;

namespace MetaCapi.Etl;

/// <summary>How to run a <see cref="Job"/>.</summary>
public sealed record JobOptions
{
    /// <summary>
    /// The client's settings. A <see cref="CapiOptions.PixelId"/> replaces the job's destinations. The token serves destinations
    /// that have none of their own, and by default comes from the variable <c>META_ACCESS_TOKEN</c>.
    /// </summary>
    public CapiOptions Client { get; init; } = new();

    /// <summary>
    /// Callbacks and the graceful stop. A reject sink or a ledger here replaces the job's own.
    /// For a job, <see cref="SendOptions.MaxOutage"/> is 5 minutes by default.
    /// </summary>
    public SendOptions Send { get; init; } = new();

    /// <summary>Replaces the job's <c>state</c>.</summary>
    public string? StatePath { get; init; }

    /// <summary>Replaces the job's <c>state</c> and <see cref="StatePath"/> with a store that you have opened. It is left open.</summary>
    public IJobStore? Store { get; init; }

    /// <summary>Reads from this watermark value on, itself included, or from this position of a source of your own, instead of from the saved one.</summary>
    public string? Since { get; init; }

    /// <summary>Does everything but send. It needs no token, and neither the job's state nor its rejects file changes.</summary>
    public bool DryRun { get; init; }

    /// <summary>In a job without a mapping, the <c>action_source</c> of rows that have none. The default is <c>website</c>.</summary>
    public string? ActionSource { get; init; }

    /// <summary>The caller's own HTTP client, as for <see cref="CapiClient"/>.</summary>
    public HttpClient? HttpClient { get; init; }

    /// <summary>Where the client logs.</summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    /// <summary>The part of the source to read. The position does not move then, and the job's own files are left alone.</summary>
    internal JobPartition? Partition { get; init; }

    /// <summary>The run is a cluster's, and this process only its submitter.</summary>
    internal bool IsSubmitted { get; init; }

    /// <summary>A concurrency limit and throttle pause that are shared with other runs.</summary>
    internal RequestGate? Gate { get; init; }

    /// <summary>Leaves the destinations' own tokens out, for a stand-in that needs none.</summary>
    internal bool IgnoresJobTokens { get; init; }

    /// <summary>Gets each event of a dry run, in order. The bytes are valid during the call.</summary>
    internal Action<ReadOnlyMemory<byte>>? OnDryEvent { get; init; }

    /// <summary>Takes the client's place as the run's last stage.</summary>
    internal IEventSender? Sender { get; init; }

    /// <summary>Told once the rows are open and the mapper fits them.</summary>
    internal Action<JobMapper, TableSource>? OnMapper { get; init; }

    /// <inheritdoc cref="SourceRequest.OnWait"/>
    internal Action<string>? OnSourceWait { get; init; }

    /// <summary>Ends the run after its gates, with nothing sent.</summary>
    internal bool OnlyChecks { get; init; }

    /// <summary>For a partition: where an earlier attempt got to.</summary>
    internal ResumePoint? ResumeFrom { get; init; }

    /// <summary>For a partition: told whenever more rows are settled. The run waits for it.</summary>
    internal Func<ResumePoint, ValueTask>? OnSettled { get; init; }
}
