using System.Buffers;
using MetaCapi.Delivery;

namespace MetaCapi;

/// <summary>
/// Appends rejects to a JSON Lines file, one line for each. A new file is readable by its owner alone. Several sends may share one
/// instance, but each process needs its own file.
/// </summary>
public sealed class RejectFile : IRejectSink, IDisposable
{
    private readonly FileStream _file;
    private readonly Lock _lock = new();

    /// <summary>Opens or creates the file, so that a wrong path shows before anything is sent.</summary>
    /// <exception cref="IOException">The file cannot be opened.</exception>
    /// <exception cref="InvalidDataException">The file holds something else, or rejects of a newer version. It is left as it is.</exception>
    public RejectFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = FileShare.Read, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        _file = new FileStream(path, options);
        try
        {
            if (_file.CanSeek && _file.Length > 0 && Lines(_file).FirstOrDefault() is { Text: { } first })
            {
                RejectLine.EnsureIsOurs(first, path);
            }
        }
        catch
        {
            _file.Dispose();
            throw;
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
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            var isFirst = true;
            foreach (var (number, text) in Lines(file))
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

    /// <inheritdoc/>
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
            // A crash or a full disk may have left half a line, which must not swallow the next.
            if (_file.CanSeek && _file.Length > 0)
            {
                _file.Seek(-1, SeekOrigin.End);
                if (_file.ReadByte() != '\n')
                {
                    _file.WriteByte((byte)'\n');
                }
            }

            _file.Write(lines.WrittenSpan);
            _file.Flush(flushToDisk: true);
        }

        return ValueTask.CompletedTask;
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _file.Dispose();

    /// <summary>The lines that are not blank, each cut off just past the limit.</summary>
    private static IEnumerable<(long Number, byte[] Text)> Lines(FileStream file)
    {
        var left = file.CanSeek ? file.Length : long.MaxValue;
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
