using MetaCapi.Compiler.Diagnostics;

namespace MetaCapi.Jobs.Results;

/// <summary>The diagnostics that only jobs have. Each has an entry in docs/jobs.md.</summary>
internal static class JobProblems
{
    public static readonly ProblemKind BadJob = new("CAPI201", true, "The job is not valid");
    public static readonly ProblemKind BadSql = new("CAPI202", true, "A transform's SQL is not one valid SELECT");
    public static readonly ProblemKind UnsetVariable = new("CAPI203", true, "An environment variable is not set");
    public static readonly ProblemKind MissingFile = new("CAPI204", true, "A file that the job names is missing");
    public static readonly ProblemKind BrokenRule = new("CAPI205", true, "Rows break the schema or a quality rule");

    public static ProblemKind AsWarning(this ProblemKind kind) => kind with { IsError = false };
}
