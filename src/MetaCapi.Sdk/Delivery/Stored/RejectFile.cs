using System.Buffers;
using MetaCapi.Delivery;

namespace MetaCapi;

/// <summary>
/// Appends rejects to a JSON Lines file, one line for each. A new file is readable by its owner alone. Several sends may share one
/// instance, and several instances or processes one file. After a log rotation, rejects go to whatever is then at the path.
/// </summary>
public sealed class RejectFile : IRejectSink, IDisposable
{
    private const FileShare WithAnyone = FileShare.ReadWrite | FileShare.Delete;

    private readonly string _path;
    private readonly Lock _lock = new();

    // A pipe, a device or a standard stream stays open. A file is opened for each write, which follows any rotation.
    private readonly FileStream? _stream;
    private bool _disposed;

    /// <summary>Opens or creates the file, so that a wrong path shows before anything is sent.</summary>
    /// <exception cref="IOException">The file cannot be opened.</exception>
    /// <exception cref="InvalidDataException">The file holds something else, or rejects of a newer version. It is left as it is.</exception>
    public RejectFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        _path = Path.GetFullPath(path);
        var file = Open(_path);
        try
        {
            EnsureIsOurs(file, path);
            _stream = file.CanSeek && !IsDeviceOrDescriptor(_path) ? null : file;
        }
        finally
        {
            if (_stream is null)
            {
                file.Dispose();
            }
        }
    }

    /// <summary>
    /// Reads a file's rejects lazily, as far as it reached when the reading began. A damaged line, such as one that a crash cut short,
    /// comes as a reject with no event whose reason names the line.
    /// </summary>
    /// <exception cref="InvalidDataException">The file holds something else, or rejects of a newer version.</exception>
    public static IEnumerable<RejectedRow> Read(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return ReadLines();

        IEnumerable<RejectedRow> ReadLines()
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, WithAnyone, bufferSize: 0);
            var isFirst = true;
            foreach (var (number, text) in Lines(file, file.CanSeek ? AppendLock.SettledLength(file) : long.MaxValue))
            {
                if (isFirst)
                {
                    RejectLine.EnsureIsOurs(text, path);
                    isFirst = false;
                }

                yield return RejectLine.Parse(text, number, path);
            }
        }
    }

    /// <summary>Appends all of the rows and flushes them to disk, or leaves none of them in the file.</summary>
    /// <exception cref="IOException">The file cannot be written. The message names it, the cause and what to do.</exception>
    /// <exception cref="InvalidDataException">A file that holds something else has taken its place. That is left as it is.</exception>
    public ValueTask WriteAsync(IReadOnlyList<RejectedRow> rows, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        var lines = new ArrayBufferWriter<byte>();
        foreach (var row in rows)
        {
            RejectLine.Write(row, lines);
        }

        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            try
            {
                Write(lines.WrittenSpan);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
            {
                throw new IOException($"The rejects file {_path} cannot be written: {Explain(error)}", error);
            }
        }

        return ValueTask.CompletedTask;
    }

    /// <summary>Closes the file.</summary>
    public void Dispose()
    {
        _disposed = true;
        _stream?.Dispose();
    }

    private void Write(ReadOnlySpan<byte> lines)
    {
        FileSizeLimit.ReadAndMakeSurvivable();
        if (_stream is not null)
        {
            Append(_stream, lines);
            return;
        }

        using var file = Open(_path);
        using var held = AppendLock.Take(file);
        EnsureIsOurs(file, _path);
        Append(file, lines);
    }

    private static void Append(FileStream file, ReadOnlySpan<byte> lines)
    {
        var end = file.CanSeek ? file.Length : 0;
        try
        {
            // A crash may have left half a line, which must not swallow the next.
            if (file.CanSeek && LacksLastLineFeed(file, end))
            {
                file.WriteByte((byte)'\n');
            }

            file.Write(lines);
            file.Flush(flushToDisk: true);
        }
        catch when (file.CanSeek && file.Length > end)
        {
            file.SetLength(end);
            throw;
        }
    }

    /// <summary>Leaves the position at the end.</summary>
    private static bool LacksLastLineFeed(FileStream file, long end)
    {
        file.Position = Math.Max(0, end - 1);
        return end > 0 && file.ReadByte() is not ('\n' or -1);
    }

    private static string Explain(Exception error) => error switch
    {
        // This is how the framework reports EFBIG.
        ArgumentOutOfRangeException => "it has reached the limit on the size of files (ulimit -f). Raise the limit, or name another file.",

        // ENOSPC, EDQUOT on Linux and on macOS, and ERROR_DISK_FULL on Windows.
        IOException { HResult: 28 or 122 or 69 or unchecked((int)0x80070070) } => "the disk is full. Free some space, or name a file on another disk.",
        DirectoryNotFoundException => "its folder no longer exists. Create it again.",
        UnauthorizedAccessException => "access is denied. Check the permissions of the file and its folder.",
        _ => error.Message,
    };

    private static FileStream Open(string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = WithAnyone, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return new FileStream(path, options);
    }

    private static void EnsureIsOurs(FileStream file, string path)
    {
        if (file.CanSeek && file.Length > 0 && Lines(file, file.Length).FirstOrDefault() is { Text: { } first })
        {
            RejectLine.EnsureIsOurs(first, path);
        }
    }

    /// <summary>Each link counts, not only the last: <c>/dev/stdout</c> may lead to a plain file that other output goes to as well.</summary>
    private static bool IsDeviceOrDescriptor(string path)
    {
        var folder = LinkPaths.Resolve(Path.GetDirectoryName(path) ?? path);
        if (folder is "/dev" or "/dev/fd" or "/dev/pts" || folder.StartsWith("/proc/", StringComparison.Ordinal))
        {
            return true;
        }

        return new FileInfo(Path.Join(folder, Path.GetFileName(path))).LinkTarget is { } target && IsDeviceOrDescriptor(Path.GetFullPath(target, folder));
    }

    /// <summary>The lines within so many bytes that are not blank, each cut off just past the limit.</summary>
    private static IEnumerable<(long Number, byte[] Text)> Lines(FileStream file, long left)
    {
        var block = new byte[64 * 1024];
        var line = new ArrayBufferWriter<byte>();
        var number = 1L;
        var (start, end) = (0, 0);
        do
        {
            if (start == end)
            {
                (start, end) = (0, file.Read(block, 0, (int)Math.Min(block.Length, left)));
                left -= end;
            }

            var lineFeed = Array.IndexOf(block, (byte)'\n', start, end - start);
            var length = (lineFeed < 0 ? end : lineFeed) - start;
            line.Write(block.AsSpan(start, Math.Min(length, RejectLine.Longest + 1 - line.WrittenCount)));
            start = lineFeed < 0 ? end : lineFeed + 1;
            if (lineFeed >= 0 || end == 0)
            {
                var text = line.WrittenSpan[(line.WrittenSpan.StartsWith("\uFEFF"u8) ? 3 : 0)..].Trim(" \t\r"u8).ToArray();
                if (text.Length > 0)
                {
                    yield return (number, text);
                }

                line.ResetWrittenCount();
                number++;
            }
        }
        while (end > 0);
    }
}
