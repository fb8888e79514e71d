using System.Text;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Text;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Json;

/// <summary>The unread start of a text as UTF-8. It grows to hold one record, up to the limit.</summary>
internal sealed class Utf8Window(DecodedText text, SourceContext context)
{
    private byte[] _bytes = new byte[256 * 1024];
    private int _start;
    private int _end;
    private bool _afterReturn;

    public ReadOnlySpan<byte> Data => _bytes.AsSpan(_start.._end);

    /// <summary>The line on which <see cref="Data"/> starts.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>Appends more text to <see cref="Data"/>, which may move. False at the end.</summary>
    public bool Extend()
    {
        var length = _end - _start;
        EnsureWithinLimit(length);
        var chunk = text.ReadChunk();
        var room = Encoding.UTF8.GetMaxByteCount(chunk.Length);
        if (_end + room > _bytes.Length)
        {
            var target = length + room > _bytes.Length ? new byte[2 * (length + room)] : _bytes;
            Data.CopyTo(target);
            (_bytes, _start, _end) = (target, 0, length);
        }

        _end += Encoding.UTF8.GetBytes(chunk, _bytes.AsSpan(_end));
        return !chunk.IsEmpty;
    }

    /// <summary>Consumes bytes. They stay valid until the next <see cref="Extend"/>.</summary>
    public ReadOnlyMemory<byte> Take(int length)
    {
        EnsureWithinLimit(length);
        ReadOnlyMemory<byte> taken = _bytes.AsMemory(_start, length);
        _start += length;
        CountLines(taken.Span);
        return taken;
    }

    /// <summary>Consumes white space and shows the byte after it; -1 at the end.</summary>
    public int SkipWhiteSpace()
    {
        for (long skipped = 0; skipped <= SourceLimits.RecordBytes;)
        {
            var blank = Data.IndexOfAnyExcept(" \t\r\n"u8);
            skipped += Take(blank < 0 ? Data.Length : blank).Length;
            if (blank >= 0 || !Extend())
            {
                return blank >= 0 ? Data[0] : -1;
            }
        }

        throw context.ErrorAt("line", Line, SourceLimits.TooMuchBlank);
    }

    private void CountLines(ReadOnlySpan<byte> taken)
    {
        if (taken.IsEmpty)
        {
            return;
        }

        if (taken.ContainsAny((byte)'\r', (byte)'\n'))
        {
            var pairs = taken.Count("\r\n"u8) + (_afterReturn && taken[0] == '\n' ? 1 : 0);
            Line += taken.Count((byte)'\n') + taken.Count((byte)'\r') - pairs;
        }

        _afterReturn = taken[^1] == '\r';
    }

    private void EnsureWithinLimit(int length)
    {
        if (length > SourceLimits.RecordBytes)
        {
            throw context.ErrorAt("line", Line, SourceLimits.RecordTooLarge);
        }
    }
}
