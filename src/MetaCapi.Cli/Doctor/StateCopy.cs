using MetaCapi.Delivery;
using MetaCapi.Etl;
using MetaCapi.Shared;
using MetaCapi.Sqlite;

namespace MetaCapi.Cli;

/// <summary>
/// Judges a state file's content by opening a private copy. Opening the file itself would fold in the log that a crash left,
/// and even a read-only connection leaves files beside it.
/// </summary>
internal static class StateCopy
{
    private const string Subject = WrittenFileChecks.StateSubject;
    private const long LargestCopied = 256 * 1024 * 1024;

    private static readonly string[] Suffixes = ["", "-wal", "-journal"];

    public static CheckResult Check(string path)
    {
        var original = LinkPaths.Resolve(path);
        var before = Parts(original);
        if (before.Sum(part => part.Length) > LargestCopied)
        {
            return Unread(path, "it is over 256 MiB");
        }

        try
        {
            using var folder = new PrivateFolder();
            var copy = Path.Join(folder.Path, "state");
            before.ForEach(part => File.Copy(original + part.Suffix, copy + part.Suffix));

            // A copy that was made during a write would look damaged.
            return Parts(original).SequenceEqual(before) ? Open(copy, path) : Unread(path, "another process is writing to it");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or SourceException)
        {
            return Unread(path, "it could not be copied to a temporary folder");
        }
    }

    private static CheckResult Open(string copy, string path)
    {
        try
        {
            StateFile.Open(copy).Dispose();
            return CheckResult.Ok(Subject, $"{path} is sound and can be written.");
        }
        catch (StateFileException error)
        {
            return CheckResult.LocalFault(Subject, error.Message.Replace(copy, path, StringComparison.Ordinal));
        }
    }

    private static CheckResult Unread(string path, string why) =>
        CheckResult.NotChecked(Subject, $"{path} can be written, but its content was not read: {why}.");

    private static List<(string Suffix, long Length, DateTime Written)> Parts(string path) =>
    [
        .. Suffixes.Select(suffix => (Suffix: suffix, File: new FileInfo(path + suffix)))
            .Where(part => part.File.Exists)
            .Select(part => (part.Suffix, part.File.Length, part.File.LastWriteTimeUtc)),
    ];
}
