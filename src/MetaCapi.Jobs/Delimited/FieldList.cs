using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Delimited;

/// <summary>How the splitting of a record ended.</summary>
internal enum QuoteState
{
    Closed,
    Open,
    TextAfterQuote,
}

/// <summary>One record's text and fields. A quote is special only at the start of a field; anywhere else it is text.</summary>
internal sealed class FieldList(char delimiter)
{
    private const int BlockChars = 16;

    private char[] _text = new char[1024];
    private (int Start, int Length)[] _fields = new (int, int)[32];
    private int _length;
    private bool _hasDoubledQuotes;

    // Where the content of the open quoted field starts, and which fields are quoted and hold doubled quotes.
    private int _openAt;
    private readonly List<int> _escaped = [];

    /// <summary>The number of fields. Those past the column limit are counted but not kept.</summary>
    public int Count { get; private set; }

    /// <summary>While a quote is open: the number of fields if it opened nothing.</summary>
    public int CountIfQuoteWereText => Count + 1 + Text[_openAt..].Count(delimiter);

    public ReadOnlySpan<char> Text => _text.AsSpan(0, _length);

    /// <summary>A field's content, without the spaces around it.</summary>
    public ReadOnlySpan<char> this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            (var start, var length) = _fields[index];
            var field = new ReadOnlySpan<char>(_text, start, length);
            return length == 0 || (field[0] is > ' ' and not '=' && field[^1] > ' ') ? field : Tidy(field);
        }
    }

    /// <summary>Splits a line. Fields are short, so finding a block's delimiters at once is faster than a search for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public QuoteState Split(ReadOnlySpan<char> line)
    {
        Start(line);
        var fieldStart = 0;
        for (var block = 0; Vector128.IsHardwareAccelerated && block < line.Length; block += BlockChars)
        {
            for (var delimiters = DelimitersIn(block); delimiters != 0; delimiters &= delimiters - 1)
            {
                // What is past the line's end is left from an earlier line, and what is before the field's start was inside quotes.
                var end = block + BitOperations.TrailingZeroCount(delimiters);
                if (end >= line.Length || end < fieldStart)
                {
                    continue;
                }

                if (line[fieldStart] > '"' || OpeningQuote(fieldStart) is not (>= 0 and int quote))
                {
                    Add(fieldStart, end - fieldStart);
                    fieldStart = end + 1;
                    continue;
                }

                var state = CloseQuote(_openAt = quote + 1, out var nextField);
                if (state != QuoteState.Closed)
                {
                    return state;
                }

                fieldStart = nextField;
            }
        }

        return SplitFrom(fieldStart);
    }

    /// <summary>Adds the next line to a record whose quote is open.</summary>
    public QuoteState Continue(ReadOnlySpan<char> line)
    {
        var from = _length;
        Append("\n");
        Append(line);
        var state = CloseQuote(from, out var next);
        return state == QuoteState.Closed ? SplitFrom(next) : state;
    }

    /// <summary>Turns doubled quotes into single ones, once the record is whole.</summary>
    public void Unescape()
    {
        foreach (var index in _escaped)
        {
            var field = _text.AsSpan(_fields[index].Start, _fields[index].Length);
            var length = 0;
            for (var i = 0; i < field.Length; i += field[i] == '"' ? 2 : 1)
            {
                field[length++] = field[i];
            }

            _fields[index].Length = length;
        }
    }

    public bool IsBlankFrom(int index)
    {
        for (; index < Count; index++)
        {
            if (index >= SourceLimits.Columns || !this[index].IsWhiteSpace())
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Also undoes <c>="02108"</c>, with which exports make a spreadsheet keep leading zeros.</summary>
    private static ReadOnlySpan<char> Tidy(ReadOnlySpan<char> field)
    {
        field = field.Trim(" \0");
        return field is ['=', '"', .. var inner, '"'] && !inner.Contains('"') ? inner : field;
    }

    private void Start(ReadOnlySpan<char> line)
    {
        _length = 0;
        _hasDoubledQuotes = false;
        _escaped.Clear();
        Count = 0;
        Append(line);
    }

    private void Append(ReadOnlySpan<char> text)
    {
        // The last block of a line may reach past its end.
        if (_length + text.Length + BlockChars > _text.Length)
        {
            Array.Resize(ref _text, (_length + text.Length) * 3 / 2);
        }

        text.CopyTo(_text.AsSpan(_length));
        _length += text.Length;
    }

    /// <summary>A bit for each delimiter among the block's characters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint DelimitersIn(int block)
    {
        var units = MemoryMarshal.Cast<char, ushort>(new ReadOnlySpan<char>(_text, block, BlockChars));
        var wanted = Vector128.Create((ushort)delimiter);
        var first = Vector128.Equals(Vector128.Create(units), wanted);
        var second = Vector128.Equals(Vector128.Create(units[(BlockChars / 2)..]), wanted);
        return Vector128.Narrow(first, second).ExtractMostSignificantBits();
    }

    private QuoteState SplitFrom(int position)
    {
        while (position <= _length)
        {
            if (OpeningQuote(position) is not (>= 0 and int quote))
            {
                var length = Text[position..].IndexOf(delimiter) is >= 0 and int found ? found : _length - position;
                Add(position, length);
                position += length + 1;
            }
            else if (CloseQuote(_openAt = quote + 1, out position) is not QuoteState.Closed and var state)
            {
                return state;
            }
        }

        return QuoteState.Closed;
    }

    private int OpeningQuote(int position)
    {
        position = SkipSpaces(position);
        return position < _length && _text[position] == '"' ? position : -1;
    }

    private int SkipSpaces(int position)
    {
        while (position < _length && _text[position] == ' ' && delimiter != ' ')
        {
            position++;
        }

        return position;
    }

    private QuoteState CloseQuote(int from, out int nextField)
    {
        nextField = 0;
        while (Text[from..].IndexOf('"') is >= 0 and int offset)
        {
            var quote = from + offset;
            if (quote + 1 < _length && _text[quote + 1] == '"')
            {
                _hasDoubledQuotes = true;
                from = quote + 2;
                continue;
            }

            var end = SkipSpaces(quote + 1);
            if (end < _length && _text[end] != delimiter)
            {
                return QuoteState.TextAfterQuote;
            }

            if (_hasDoubledQuotes && Count < SourceLimits.Columns)
            {
                _escaped.Add(Count);
            }

            _hasDoubledQuotes = false;
            Add(_openAt, quote - _openAt);
            nextField = end + 1;
            return QuoteState.Closed;
        }

        return QuoteState.Open;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int start, int length)
    {
        if (Count < _fields.Length || Grow())
        {
            _fields[Count] = (start, length);
        }

        Count++;
    }

    private bool Grow()
    {
        if (Count >= SourceLimits.Columns)
        {
            return false;
        }

        Array.Resize(ref _fields, 2 * Count);
        return true;
    }
}
