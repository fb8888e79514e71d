using System.IO.Enumeration;
using MetaCapi.Catalogue;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Files;

/// <summary>Expands <c>*</c>, <c>?</c> and <c>**</c>. Every other character stands for itself.</summary>
internal static class FileGlob
{
    /// <summary>The matching files in ordinal order; at least one. A file that has the pattern as its very name is taken as it is.</summary>
    public static IReadOnlyList<string> Expand(string pattern)
    {
        var context = new SourceContext(pattern);
        if (File.Exists(pattern))
        {
            return [pattern];
        }

        var wildcard = pattern.AsSpan().IndexOfAny('*', '?');
        if (wildcard < 0)
        {
            throw context.Error(Directory.Exists(pattern)
                ? "This is a folder. Name a file, or a pattern such as *.csv inside it."
                : "The file does not exist.");
        }

        char[] separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];
        var rootLength = pattern.LastIndexOfAny(separators, wildcard) + 1;
        var files = new SortedSet<string>(StringComparer.Ordinal);
        try
        {
            Collect(pattern[..rootLength], pattern[rootLength..].Split(separators, StringSplitOptions.RemoveEmptyEntries), files);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw context.Error($"A folder cannot be listed. {Names.Printable(exception.Message)}");
        }

        return files.Count > 0 ? [.. files] : throw context.Error("No file matches the pattern.");
    }

    private static void Collect(string folder, ReadOnlySpan<string> segments, SortedSet<string> files)
    {
        var directory = new DirectoryInfo(folder.Length == 0 ? "." : folder);
        if (!directory.Exists)
        {
            return;
        }

        var segment = segments[0];
        if (segment is "." or ".." && segments.Length > 1)
        {
            Collect(Path.Join(folder, segment), segments[1..], files);
            return;
        }

        if (segment == "**")
        {
            Collect(folder, segments.Length > 1 ? segments[1..] : ["*"], files);
        }

        foreach (var entry in directory.EnumerateFileSystemInfos().Where(entry => Matches(segment, entry.Name)))
        {
            var path = Path.Join(folder, entry.Name);
            if (segment == "**")
            {
                // A link could lead in a circle, or to the same files again.
                if (entry is DirectoryInfo { LinkTarget: null })
                {
                    Collect(path, segments, files);
                }
            }
            else if (segments.Length > 1)
            {
                Collect(path, segments[1..], files);
            }
            else if (entry is FileInfo)
            {
                files.Add(path);
            }
        }
    }

    private static bool Matches(string segment, string name)
    {
        // Hidden files, the lock file of a workbook that is open, and the marker that Spark leaves beside its parts.
        var isClutter = name.StartsWith('.') || name.StartsWith("~$", StringComparison.Ordinal) || name == "_SUCCESS";
        return (!isClutter || segment[0] == name[0])
            && FileSystemName.MatchesSimpleExpression(segment.Replace(@"\", @"\\", StringComparison.Ordinal), name, OperatingSystem.IsWindows());
    }
}
