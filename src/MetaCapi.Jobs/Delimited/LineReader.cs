using System.Text;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Delimited;

/// <summary>Lines with any ending, and a look at the lines ahead. The buffer is its own and not a pool's, since it holds customers' values.</summary>
internal sealed class LineReader(TextReader text, SourceContext context)
{
    /// <summary>Small enough to stay in the processor's first cache while its lines are split.</summary>
    private const int CharsPerRead = 8 * 1024;

    private char[] _buffer = new char[2 * CharsPerRead];
    private int _start;
    private int _end;
    private int _linesPeeked;
    private bool _ended;

    /// <summary>The number of the last line taken.</summary>
    public long Number { get; private set; }

    /// <summary>Takes the next line. It is valid until the next call of any method.</summary>
    public bool TryTake(out ReadOnlySpan<char> line)
    {
        var offset = 0;
        var found = TryPeek(ref offset, out line);
        Skip(offset);
        return found;
    }

    /// <summary>Shows the line that starts <paramref name="offset"/> characters ahead, and moves the offset past it. Start with 0.</summary>
    public bool TryPeek(scoped ref int offset, out ReadOnlySpan<char> line)
    {
        _linesPeeked = offset == 0 ? 0 : _linesPeeked;
        var length = MeasureLine(offset);
        ReadOnlySpan<char> rest = _buffer.AsSpan((_start + offset).._end);
        line = rest[..length];
        if (rest.IsEmpty)
        {
            return false;
        }

        if (length > SourceLimits.RecordBytes / 3 && Encoding.UTF8.GetByteCount(line) > SourceLimits.RecordBytes)
        {
            throw TooLarge();
        }

        offset += length + rest[length..] switch
        {
            [] => 0,
            ['\r', '\n', ..] => 2,
            _ => 1,
        };
        _linesPeeked++;
        return true;
    }

    /// <summary>Takes the lines that were peeked at, which end at <paramref name="offset"/>.</summary>
    public void Skip(int offset)
    {
        Number += _linesPeeked;
        _start += offset;
    }

    /// <summary>Reads until the line and all of its ending are in the buffer, and gives its length without the ending.</summary>
    private int MeasureLine(int offset)
    {
        var length = 0;
        while (true)
        {
            ReadOnlySpan<char> unsearched = _buffer.AsSpan((_start + offset + length).._end);
            var ending = unsearched.IndexOfAny('\r', '\n');
            length += ending < 0 ? unsearched.Length : ending;

            // A line feed may yet follow a carriage return.
            if (_ended || (ending >= 0 && unsearched[ending..] is not ['\r']))
            {
                return length;
            }

            if (length > SourceLimits.RecordBytes)
            {
                throw TooLarge();
            }

            ReadMore();
        }
    }

    private void ReadMore()
    {
        if (_end + CharsPerRead > _buffer.Length)
        {
            var length = _end - _start;
            var needed = length + CharsPerRead;
            var target = needed + (needed / 4) > _buffer.Length ? new char[needed + (needed / 2)] : _buffer;
            _buffer.AsSpan(_start, length).CopyTo(target);
            (_buffer, _start, _end) = (target, 0, length);
        }

        var count = text.Read(_buffer, _end, CharsPerRead);
        _end += count;
        _ended = count == 0;
    }

    private SourceException TooLarge() => context.ErrorAt("line", Number + _linesPeeked + 1, SourceLimits.RecordTooLarge);
}
