using System.Text.RegularExpressions;

namespace MetaCapi.Etl;

/// <summary>
/// A job or a transform is not valid, or its rows cannot be had. The message has a line for each mistake. It never holds a row's
/// value or that of a <c>${NAME}</c>, and there is no inner exception that could.
/// </summary>
public sealed partial class JobException : Exception
{
    internal JobException(string message)
        : this(message, LinesWithPlaces(message))
    {
    }

    internal JobException(string message, IReadOnlyList<int> diagnosticLines)
        : base(message) => DiagnosticLines = diagnosticLines;

    /// <summary>How far the run got; null for a mistake that was found before any run.</summary>
    public JobSummary? Summary { get; internal set; }

    internal TransformMistake? Mistake { get; init; }

    /// <summary>Which lines of the message, from 0, are diagnostics with a place in a file. Editors follow those, so they are shown unchanged.</summary>
    internal IReadOnlyList<int> DiagnosticLines { get; }

    /// <summary>For a message that was joined from diagnostics, or stored. It knows them by the form that MSBuild fixes, not by their words.</summary>
    private static int[] LinesWithPlaces(string message) =>
        [.. message.Split('\n').Index().Where(line => Place().IsMatch(line.Item)).Select(line => line.Index)];

    [GeneratedRegex(@"\([0-9]+,[0-9]+\): (error|warning) \w+: ", RegexOptions.ExplicitCapture)]
    private static partial Regex Place();
}
