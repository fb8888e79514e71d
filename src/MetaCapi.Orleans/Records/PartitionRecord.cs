using System.Net;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Jobs.Running;

namespace MetaCapi.Orleans;

/// <summary>A partition's confirmed progress. A checkpoint and the log entries before it are one write, so a crash repeats or loses neither.</summary>
internal sealed record PartitionRecord
{
    public ResumePoint? Checkpoint { get; init; }

    /// <summary>The rows that failed before the checkpoint. The log cannot tell, since a resumed run has a new one.</summary>
    public IReadOnlyList<FailureCount> FailuresAtCheckpoint { get; init; } = [];

    /// <summary>Starts since the checkpoint last moved.</summary>
    public int Attempts { get; init; }

    /// <summary>How many full pages of the log are stored on their own.</summary>
    public int Pages { get; init; }

    /// <summary>The log's last page.</summary>
    public IReadOnlyList<LogEntry> Tail { get; init; } = [];

    public long Entries { get; init; }

    public PartitionReport? Result { get; init; }

    /// <summary>The plan, starting from the checkpoint if there is one.</summary>
    public PartitionPlan Resume(PartitionPlan plan) => Checkpoint is null ? plan : plan with { Start = Checkpoint, FailuresAtStart = FailuresAtCheckpoint };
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

    /// <summary>The failed rows that <see cref="Pixels"/> count.</summary>
    public IReadOnlyList<FailureCount> Failures { get; init; } = [];

    public IReadOnlyList<JobStage> Stages { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public double? Progress { get; init; }

    /// <summary>While it runs: the latest wait for a resend, which the submitter passes on.</summary>
    public Wait? LatestWait { get; init; }

    /// <summary>How many rows reached the mapping.</summary>
    public long Rows { get; init; }

    /// <summary>The last position that a source from code gave it.</summary>
    public string? Position { get; init; }

    /// <summary>How many entries its log has.</summary>
    public long Entries { get; init; }

    public ResumePoint? Checkpoint { get; init; }

    public IReadOnlyList<FailureCount> FailuresAtCheckpoint { get; init; } = [];

    public Failure? Failure { get; init; }

    /// <summary>What was settled before a plan's start.</summary>
    public static PartitionReport AtStart(PartitionPlan plan, PartitionState state) =>
        new(plan.Name, state) { Pixels = plan.Start?.Totals ?? [], Failures = plan.FailuresAtStart };

    /// <summary>Of a partition that a stop reached while it was not running.</summary>
    public static PartitionReport Stopped(PartitionPlan plan) => new(plan.Name, PartitionState.Ended)
    {
        Pixels = SendSummary.ByPixel([.. plan.Start?.Totals ?? [], new SendSummary { StoppedEarly = true }]),
        Failures = plan.FailuresAtStart,
        Rows = plan.Start?.Row ?? 0,
        Checkpoint = plan.Start,
        FailuresAtCheckpoint = plan.FailuresAtStart,
    };

    public PartitionReport WithoutEarlyStop() => this with { Pixels = [.. Pixels.Select(pixel => pixel with { StoppedEarly = false })] };
}

/// <summary>Why a partition failed. The message holds no secret and no value of a row.</summary>
internal sealed record Failure(
    StopCause Cause, string Message, HttpStatusCode? StatusCode = null, int? ErrorCode = null, int? ErrorSubcode = null, string? FbTraceId = null)
{
    /// <inheritdoc cref="JobException.DiagnosticLines"/>
    public IReadOnlyList<int>? DiagnosticLines { get; init; }

    public static Failure Of(JobException error) => new(StopCause.Source, error.Message) { DiagnosticLines = error.DiagnosticLines };

    /// <summary>A fault of the cluster itself that no retry would get past. Rows may have gone that no total counts.</summary>
    public static Failure OfCluster(Exception error) => new(
        StopCause.Storage, $"The cluster cannot go on. Check that all its machines have the same MetaCapi and setup. {CallFaults.Describe(error)}");

    public JobException ToJobException() => new(Message) { DiagnosticLines = DiagnosticLines ?? [] };
}
