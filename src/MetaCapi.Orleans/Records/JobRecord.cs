using MetaCapi.Etl;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Orleans;

// The records of this folder are stored and exchanged as JSON, so their members keep their names.

/// <summary>The latest run of a job.</summary>
internal sealed record JobRecord(string RunId, JobRequest Request, IReadOnlyList<PartitionPlan> Partitions)
{
    public JobPhase Phase { get; init; }

    /// <summary>How many partitions of this phase have been offered to the silos, and so may have state.</summary>
    public int Offered { get; init; }

    /// <summary>The partition that reports the malformed rows of the job's tables, which all of them read.</summary>
    public int TableReporter { get; init; }

    public bool IsStopping { get; init; }

    /// <summary>The first failure, which stopped all partitions.</summary>
    public Failure? Failure { get; init; }

    /// <summary>A submitter has saved the rejects before this place.</summary>
    public LogPlace SavedRejects { get; init; }

    /// <summary>Each partition's last report, once the run has ended.</summary>
    public IReadOnlyList<PartitionReport> Reports { get; init; } = [];
}

internal enum JobPhase
{
    /// <summary>Every partition passes the gates before any sends.</summary>
    Checking,
    Sending,

    /// <summary>The results wait for a submitter.</summary>
    Ended,

    /// <summary>Only checkpoints are left, for the next run to resume from.</summary>
    Closed,
}

/// <summary>Some files, a range of a query's key, or a part of a source from code.</summary>
internal sealed record PartitionPlan(string Name)
{
    public IReadOnlyList<string> Files { get; init; } = [];

    public string? KeyColumn { get; init; }

    public string? From { get; init; }

    public string? Before { get; init; }

    /// <summary>What a source from code gave.</summary>
    public IReadOnlyList<string?>? Values { get; init; }

    /// <summary>Where an earlier run left it. A checkpoint taken during a stop says so in its totals, which must not mark the run that goes on.</summary>
    public ResumePoint? Start
    {
        get;
        init => field = value is null ? null : value with { Totals = [.. value.Totals.Select(pixel => pixel with { StoppedEarly = false })] };
    }

    /// <summary>The rows that failed before <see cref="Start"/>.</summary>
    public IReadOnlyList<FailureCount> FailuresAtStart { get; init; } = [];

    public bool HasSameRowsAs(PartitionPlan other) =>
        (KeyColumn, From, Before) == (other.KeyColumn, other.From, other.Before) && Files.SequenceEqual(other.Files)
        && (Values ?? []).SequenceEqual(other.Values ?? []);

    public JobPartition ToPartition(bool isFirst)
    {
        var values = KeyColumn is null ? Values ?? Files : [From, Before];
        return new JobPartition(values.Count == 0 && Values is null ? null : new SourcePartition(Name, values), isFirst);
    }
}

/// <summary>A run as its submitter sees it.</summary>
internal sealed record JobStatus(string RunId, bool HasEnded, bool WasStopped, Failure? Failure, LogPlace SavedRejects, IReadOnlyList<PartitionReport> Reports)
{
    /// <inheritdoc cref="JobRequest.Ingredients"/>
    public IReadOnlyDictionary<string, string>? Ingredients { get; init; }
}

/// <summary>An entry of a partition's log.</summary>
internal readonly record struct LogPlace(int Partition, long Entry);
