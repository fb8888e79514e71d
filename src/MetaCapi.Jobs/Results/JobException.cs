using MetaCapi.Jobs.Results;

namespace MetaCapi.Etl;

/// <summary>
/// A job or a transform is not valid, or its rows cannot be had. The message has a line for each mistake. It never holds a row's
/// value or that of a <c>${NAME}</c>, and there is no inner exception that could.
/// </summary>
public sealed class JobException : Exception
{
    internal JobException(string message)
        : base(message)
    {
    }

    /// <summary>How far the run got; null for a mistake that was found before any run.</summary>
    public JobSummary? Summary { get; internal set; }

    /// <summary>Whether nothing is wrong with the job, but another run holds its state file or its rejects file.</summary>
    public bool OverlapsAnotherRun { get; internal init; }

    internal TransformMistake? Mistake { get; init; }

    /// <summary>Which lines of the message, from 0, are diagnostics with a place in a file. Editors follow those, so they are shown unchanged.</summary>
    internal IReadOnlyList<int> DiagnosticLines { get; init; } = [];
}
