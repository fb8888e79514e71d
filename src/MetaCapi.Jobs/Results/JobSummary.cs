namespace MetaCapi.Etl;

/// <summary>What one run of a <see cref="Job"/> did.</summary>
public sealed record JobSummary
{
    /// <summary>The stages that were reached, in order.</summary>
    public IReadOnlyList<JobStage> Stages { get; init; } = [];

    /// <summary>The totals of each pixel, over the rows that reached the mapping.</summary>
    public IReadOnlyList<SendSummary> Pixels { get; init; } = [];

    /// <summary>The sum of <see cref="Pixels"/>.</summary>
    public SendSummary Total => SendSummary.Sum(Pixels);

    /// <summary>Warnings, broken <c>warning</c> rules among them, and what the sources assumed. None quotes a row.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Where the next run starts reading; null when there is no watermark yet.</summary>
    public string? Watermark { get; init; }

    /// <summary>Whether nothing was sent. <see cref="SendSummary.EventsReceived"/> then counts the events that would have been.</summary>
    public bool IsDryRun { get; init; }

    /// <summary>Why a run of <see cref="Job.RunEveryAsync"/> failed; null when it did not.</summary>
    public string? Error { get; init; }

    /// <summary>On a cluster, the failed rows of <see cref="Pixels"/> by code, those from before a checkpoint included. Null on one machine.</summary>
    internal IReadOnlyList<FailureCount>? Failures { get; init; }
}

/// <summary>One stage of a run. Stages take turns on the rows, and each is charged only its own time.</summary>
/// <param name="Name">Such as <c>source</c>, <c>table customers</c>, a transform's name, <c>gates</c>, <c>mapping</c> or <c>delivery</c>.</param>
/// <param name="RowsIn">The rows that it took.</param>
/// <param name="RowsOut">The rows that it gave.</param>
/// <param name="Elapsed">Its time. For delivery, that is the time in which the other stages had to wait.</param>
public sealed record JobStage(string Name, long RowsIn, long RowsOut, TimeSpan Elapsed);
