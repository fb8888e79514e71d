using System.Text.Json;
using MetaCapi.Delivery;

namespace MetaCapi.Cli;

/// <summary>The file that <c>--summary</c> names. It is absent while the first run goes on, and then always whole.</summary>
internal sealed class SummaryFile
{
    public const string Option = "--summary";

    private const int LongestStart = 256;

    private readonly string _path;

    private SummaryFile(string path) => _path = path;

    // In the same folder, since only there is a move one step.
    private string DraftPath => field ??= Path.Join(Path.GetDirectoryName(_path), $".metacapi-{Guid.NewGuid():N}.tmp");

    /// <summary>Proves that the file can be written and is none of the <paramref name="usedFiles"/>, and deletes what is there.</summary>
    public static SummaryFile Claim(string path, IEnumerable<string> usedFiles)
    {
        FilePaths.ToWrite(path, Option, usedFiles.SelectMany(used => FilePaths.Expand(used, path)).Concat(FilePaths.StandardStreams));
        try
        {
            var file = new SummaryFile(LinkPaths.Resolve(path));
            File.Delete(file.WriteDraft([]));
            file.DeleteRegularFile();
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            throw new UsageException($"{Option}: {path} cannot be written. Name a regular file in a folder that you may write to.");
        }
    }

    /// <summary>Deletes a file if it holds a summary and is none of the <paramref name="usedFiles"/>.</summary>
    public static void DeleteIfSummary(string path, IEnumerable<string> usedFiles)
    {
        try
        {
            // A pipe or a device has no length, and reading it could wait for ever.
            var file = new FileInfo(LinkPaths.Resolve(path));
            if (file is { Exists: true, Length: > 0 } && !FilePaths.IsAmong(path, usedFiles) && StartsLikeSummary(file))
            {
                file.Delete();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or JsonException)
        {
            // Claim tells the user of a path that will not do.
        }
    }

    /// <summary>Replaces the file in one step. If that fails, what an earlier run of a feed left is gone too.</summary>
    public void Write(ReadOnlySpan<byte> json)
    {
        try
        {
            File.Move(WriteDraft(json), _path, overwrite: true);
        }
        catch (IOException)
        {
            File.Delete(DraftPath);
            File.Delete(_path);
            throw;
        }
    }

    private static bool StartsLikeSummary(FileInfo file)
    {
        using var stream = file.OpenRead();
        Span<byte> start = stackalloc byte[LongestStart];
        var json = new Utf8JsonReader(start[..stream.Read(start)], isFinalBlock: false, default);
        return json.Read() && json.Read() && json.TokenType == JsonTokenType.PropertyName && json.ValueTextEquals(SummaryJson.VersionKey);
    }

    private string WriteDraft(ReadOnlySpan<byte> content)
    {
        using var draft = new FileStream(DraftPath, FileMode.CreateNew, FileAccess.Write);
        draft.Write(content);
        draft.Flush(flushToDisk: true);
        return DraftPath;
    }

    private void DeleteRegularFile()
    {
        if (!File.Exists(_path))
        {
            return;
        }

        // A pipe or a device such as /dev/null must never be replaced, and refuses to be given a length.
        using (var existing = new FileStream(_path, FileMode.Open, FileAccess.ReadWrite))
        {
            existing.SetLength(existing.Length);
        }

        File.Delete(_path);
    }
}
