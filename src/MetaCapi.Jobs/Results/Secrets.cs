using System.Text;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Dynamic;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Results;

/// <summary>The values that a job took from the environment. Every message passes through here, and shows <c>${NAME}</c> in their place.</summary>
internal sealed class Secrets
{
    /// <summary>A shorter value keeps nothing secret, and would be found all over a message.</summary>
    private const int Shortest = 4;

    /// <summary>Messages shorten long names, so this much of a value's start counts as the value.</summary>
    private const int TellingStart = 24;

    private readonly List<(string Value, string Placeholder)> _known = [];

    public void Add(string name, string value)
    {
        // A path loses its dots, its last slash and its doubled ones on the way to a message.
        var path = value.Trim().Trim('.', '/', '\\');
        var withSingleSlashes = path.Replace("//", "/", StringComparison.Ordinal).Replace('/', Path.DirectorySeparatorChar);
        string[] forms = [value, Names.Printable(value), path, withSingleSlashes];
        _known.AddRange(forms.Distinct().Where(form => form.Length >= Shortest).Select(form => (form, $"${{{name}}}")));
        _known.Sort((a, b) => b.Value.Length.CompareTo(a.Value.Length));
    }

    public string Scrub(string text)
    {
        if (_known.Count == 0)
        {
            return text;
        }

        var scrubbed = new StringBuilder();
        for (var position = 0; position < text.Length;)
        {
            (var length, var placeholder) = Find(text.AsSpan(position));
            _ = placeholder is null ? scrubbed.Append(text[position]) : scrubbed.Append(placeholder);
            position += Math.Max(1, length);
        }

        return scrubbed.ToString();
    }

    public Problem Scrub(Problem problem) => problem with { Message = Scrub(problem.Message) };

    /// <summary>The exception that tells of the problems, one to a line.</summary>
    public JobException Error(IEnumerable<Problem> problems)
    {
        var lines = string.Join('\n', problems.Select(Scrub));
        return new JobException(lines) { DiagnosticLines = [.. Enumerable.Range(0, lines.Count('\n') + 1)] };
    }

    public JobException Error(ProblemKind kind, Position at, string message) => Error([new Problem(kind, at, message)]);

    /// <summary>What to throw in place of an exception that ends a run: itself, unless its message may hold a secret.</summary>
    public Exception Hide(Exception exception) => exception switch
    {
        // It names a file whose path comes from a variable, and so does its inner exception.
        CapiException stop when (stop.Cause == StopCause.Storage || stop.Aftermath != "") && Scrub(stop.Message) != stop.Message => stop.Reworded(Scrub),
        SourceException or MappingException or IOException or InvalidDataException or UnauthorizedAccessException => Error(exception),
        _ => exception,
    };

    /// <summary>The exception that stands in for another, whose message may hold a secret.</summary>
    public JobException Error(Exception cause) => cause is InvalidMappingException invalid
        ? Error(invalid.Diagnostics.Where(diagnostic => diagnostic.IsError).Select(diagnostic => diagnostic.Problem))
        : new JobException(Scrub(cause.Message)) { OverlapsAnotherRun = cause is RunLockedException };

    private (int Length, string? Placeholder) Find(ReadOnlySpan<char> text)
    {
        foreach ((var value, var placeholder) in _known)
        {
            var common = 0;

            // Databases fold the case of the names that they quote.
            while (common < value.Length && common < text.Length && char.ToLowerInvariant(text[common]) == char.ToLowerInvariant(value[common]))
            {
                common++;
            }

            if (common == value.Length || (common >= TellingStart && text[common..].StartsWith("...")))
            {
                return (common, placeholder);
            }
        }

        return (0, null);
    }
}
