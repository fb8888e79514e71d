using MetaCapi.Delivery;

namespace MetaCapi.Jobs.Sources;

/// <summary>What shows that a file has changed.</summary>
/// <param name="Length">0 for a pipe too, and -1 if there is no such file.</param>
/// <param name="Written">When it was last written to.</param>
internal readonly record struct FileStamp(long Length, DateTime Written)
{
    public static FileStamp Of(string path) =>
        new FileInfo(LinkPaths.Resolve(path)) is { Exists: true } file ? new FileStamp(file.Length, file.LastWriteTimeUtc) : new FileStamp(-1, default);

    /// <summary>Other formats than delimited text show by themselves that they are cut short.</summary>
    public static bool EndsInMidLine(string path)
    {
        try
        {
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            Span<byte> start = stackalloc byte[4], end = stackalloc byte[2];
            RandomAccess.Read(file, start, 0);
            var last = end[..RandomAccess.Read(file, end, Math.Max(0, RandomAccess.GetLength(file) - end.Length))].TrimEnd((byte)0);
            var isOtherFormat = start is [0x1f, 0x8b, ..] or [(byte)'P', (byte)'K', 3, 4] or [(byte)'[' or (byte)'{', ..] || start.SequenceEqual("PAR1"u8);
            return !isOtherFormat && last is not [.., (byte)'\n' or (byte)'\r'];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            // Opening it for its rows says why.
            return false;
        }
    }

    /// <summary>Whether a process has the file open for writing. Only Linux tells, and only of the processes that this user may see.</summary>
    public static bool HasWriter(string path)
    {
        var target = LinkPaths.Resolve(path);
        return OperatingSystem.IsLinux()
            && Directory.EnumerateDirectories("/proc").Any(process => char.IsAsciiDigit(process[^1]) && HasOpenForWriting(process, target));
    }

    private static bool HasOpenForWriting(string process, string target)
    {
        try
        {
            // The second line of a descriptor's fdinfo has its flags in octal. The last two bits are 0 for reading alone.
            return Directory.EnumerateFileSystemEntries($"{process}/fd").Any(link => new FileInfo(link).LinkTarget == target
                && File.ReadLines($"{process}/fdinfo/{Path.GetFileName(link)}").ElementAt(1)[^1] is not ('0' or '4'));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
