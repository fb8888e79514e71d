using System.Text;
using nietras.SeparatedValues;

namespace MetaCapi.Etl;

/// <summary>
/// Lines and their delimiters from Sep, with a look at the lines ahead. Sep's own quote handling is off: it lets any quote
/// open a field, so one stray quote would join the rows after it.
/// </summary>
internal sealed class LineReader : IDisposable
{
    private readonly SepReader _sep;
    private readonly SourceContext _context;

    // Lines that were looked at but not taken, each ended by \n.
    private char[] _held = [];
    private int _heldStart;
    private int _heldEnd;
    private bool _ended;

    public LineReader(TextReader text, char delimiter, SourceContext context)
    {
        _context = context;
        var options = new SepReaderOptions(new Sep(delimiter)) { HasHeader = false, DisableColCountCheck = true, DisableQuotesParsing = true };
        try
        {
            _sep = options.From(text);
        }
        catch (NotSupportedException)
        {
            throw context.ErrorAt("line", 1, SourceLimits.RecordTooLarge);
        }
    }

    /// <summary>The number of the last line taken.</summary>
    public long Number { get; private set; }

    /// <summary>Whether the last line taken is <see cref="Split"/>, rather than one that was held.</summary>
    public bool IsSplit { get; private set; }

    public SepReader.Row Split => _sep.Current;

    /// <summary>Takes the next line. It is valid until the next call of any method.</summary>
    public bool TryTake(out ReadOnlySpan<char> line)
    {
        IsSplit = _heldStart == _heldEnd;
        if (IsSplit)
        {
            if (!TryRead(out line))
            {
                return false;
            }
        }
        else
        {
            line = HeldLine(0);
            _heldStart += line.Length + 1;
        }

        Number++;
        return true;
    }

    /// <summary>Shows the line that starts <paramref name="offset"/> characters ahead, and moves the offset past it.</summary>
    public bool TryPeek(ref int offset, out ReadOnlySpan<char> line)
    {
        if (_heldStart + offset == _heldEnd)
        {
            if (!TryRead(out line))
            {
                return false;
            }

            Hold(line);
        }

        line = HeldLine(offset);
        offset += line.Length + 1;
        return true;
    }

    /// <summary>Takes the lines that were peeked at, up to <paramref name="offset"/>.</summary>
    public void Skip(int offset)
    {
        Number += _held.AsSpan(_heldStart, offset).Count('\n');
        _heldStart += offset;
    }

    public void Dispose() => _sep.Dispose();

    private ReadOnlySpan<char> HeldLine(int offset)
    {
        ReadOnlySpan<char> rest = _held.AsSpan((_heldStart + offset).._heldEnd);
        return rest[..rest.IndexOf('\n')];
    }

    private bool TryRead(out ReadOnlySpan<char> line)
    {
        try
        {
            _ended = _ended || !_sep.MoveNext();
        }
        catch (NotSupportedException)
        {
            // Sep's buffer stops growing at 16 Mi characters.
            throw TooLarge();
        }

        line = _ended ? default : _sep.Current.Span;
        if (line.Length > SourceLimits.RecordBytes / 3 && Encoding.UTF8.GetByteCount(line) > SourceLimits.RecordBytes)
        {
            throw TooLarge();
        }

        return !_ended;
    }

    private SourceException TooLarge() =>
        _context.ErrorAt("line", Number + _held.AsSpan(_heldStart.._heldEnd).Count('\n') + 1, SourceLimits.RecordTooLarge);

    private void Hold(ReadOnlySpan<char> line)
    {
        if (_heldEnd + line.Length >= _held.Length)
        {
            var length = _heldEnd - _heldStart;
            var needed = length + line.Length + 1;
            var target = needed + (needed / 4) > _held.Length ? new char[Math.Max(4096, needed + (needed / 2))] : _held;
            _held.AsSpan(_heldStart, length).CopyTo(target);
            (_held, _heldStart, _heldEnd) = (target, 0, length);
        }

        line.CopyTo(_held.AsSpan(_heldEnd));
        _heldEnd += line.Length;
        _held[_heldEnd++] = '\n';
    }
}
