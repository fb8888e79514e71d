using System.Net;
using MetaCapi.Etl;

namespace MetaCapi.Orleans;

/// <summary>A partition's confirmed progress. A checkpoint and the log entries before it are one write, so a crash repeats or loses neither.</summary>
internal sealed record PartitionRecord
{
    public ResumePoint? Checkpoint { get; init; }

    /// <summary>Starts since the checkpoint last moved.</summary>
    public int Attempts { get; init; }

    /// <summary>How many full pages of the log are stored on their own.</summary>
    public int Pages { get; init; }

    /// <summary>The log's last page.</summary>
    public IReadOnlyList<LogEntry> Tail { get; init; } = [];

    public long Entries { get; init; }

    public PartitionReport? Result { get; init; }
}

/// <summary>A batch's result, or the rejects that go before one. Row numbers start at 1 in each partition.</summary>
internal sealed record LogEntry(BatchResult? Result, IReadOnlyList<RejectedRow> Rejects);

internal sealed record LogPage(IReadOnlyList<LogEntry> Entries, bool IsLast);

/// <summary>What a job asks of a partition, again with every call, since any call may reach a new activation.</summary>
internal sealed record PartitionOrder(string RunId, JobRequest Request, PartitionPlan Plan, bool IsFirst, bool OnlyChecks, bool Stop, TimeSpan Pause);

internal enum PartitionState
{
    /// <summary>No silo with room has taken it yet.</summary>
    Waiting,
    Running,
    Ended,
}

internal sealed record PartitionReport(string Name, PartitionState State)
{
    public IReadOnlyList<SendSummary> Pixels { get; init; } = [];

    public IReadOnlyList<JobStage> Stages { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public double? Progress { get; init; }

    /// <summary>How many rows reached the mapping.</summary>
    public long Rows { get; init; }

    /// <summary>How many entries its log has.</summary>
    public long Entries { get; init; }

    public ResumePoint? Checkpoint { get; init; }

    public Failure? Failure { get; init; }

    /// <summary>Of a partition that a stop reached while it was not running.</summary>
    public static PartitionReport Stopped(string name, ResumePoint? checkpoint) => new(name, PartitionState.Ended)
    {
        Pixels = SendSummary.ByPixel([.. checkpoint?.Totals ?? [], new SendSummary { StoppedEarly = true }]),
        Rows = checkpoint?.Row ?? 0,
        Checkpoint = checkpoint,
    };
}

/// <summary>Why a partition failed. The message holds no secret and no value of a row.</summary>
internal sealed record Failure(StopCause Cause, string Message, HttpStatusCode? StatusCode = null, int? ErrorCode = null, int? ErrorSubcode = null, string? FbTraceId = null);
