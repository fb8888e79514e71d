using MetaCapi.Catalogue;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Text;

/// <summary>Shows a stream's first bytes without consuming them, counts progress, and names the source when reading fails.</summary>
internal sealed class InputStream(Stream stream, SourceContext context, bool leaveOpen) : ForwardStream
{
    private const int RelayBytes = 64 * 1024;

    private readonly long _length = stream.CanSeek ? stream.Length - stream.Position : 0;
    private ReadOnlyMemory<byte> _peeked;
    private byte[]? _relay;
    private long _bytesRead;
    private byte _lastByte;
    private bool _ended;

    public double? Progress => _length > 0 ? Math.Min(1, (double)Volatile.Read(ref _bytesRead) / _length) : null;

    /// <summary>The first bytes, enough for any format's mark. Call it before reading.</summary>
    public ReadOnlySpan<byte> Peek()
    {
        if (_bytesRead == 0)
        {
            var start = new byte[8];
            _peeked = start.AsMemory(0, ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
        }

        return _peeked.Span;
    }

    public override int Read(Span<byte> buffer)
    {
        if (!_peeked.IsEmpty)
        {
            var length = Math.Min(buffer.Length, _peeked.Length);
            _peeked.Span[..length].CopyTo(buffer);
            _peeked = _peeked[length..];
            return length;
        }

        try
        {
            // A terminal would wait for more after its end.
            var count = _ended ? 0 : ReadStream(buffer);
            _ended |= count == 0 && !buffer.IsEmpty;
            _lastByte = count > 0 ? buffer[count - 1] : _lastByte;
            if (_ended && stream is FileStream file && context.Options.WhyEndIsDoubtful?.Invoke(file.Name, _lastByte) is { } doubt)
            {
                throw context.Error(doubt);
            }

            Volatile.Write(ref _bytesRead, _bytesRead + count);
            return count;
        }
        catch (IOException exception)
        {
            throw context.Error($"Reading failed. {Names.Printable(exception.Message)}");
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !leaveOpen)
        {
            stream.Dispose();
        }

        base.Dispose(disposing);
    }

    // A stream that does not read into spans itself would go through a pooled array, and leave the content in it.
    private int ReadStream(Span<byte> buffer)
    {
        if (stream is ForwardStream || stream.GetType() == typeof(FileStream))
        {
            return stream.Read(buffer);
        }

        _relay ??= new byte[RelayBytes];
        var count = stream.Read(_relay, 0, Math.Min(buffer.Length, RelayBytes));
        _relay.AsSpan(0, count).CopyTo(buffer);
        return count;
    }
}
