using System.Text.Json;
using MetaCapi.Jobs.Rows;
using MetaCapi.Jobs.Text;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Json;

/// <summary>Rows from JSON objects. A cell is a slice of the record, so numbers keep their digits and a sound row allocates nothing.</summary>
internal sealed class JsonRows(DecodedText text, IJsonRecords records, SourceContext context) : RowReader
{
    private readonly JsonKeys _keys = new(context);
    private (int Start, int Length)[] _values = new (int, int)[32];
    private ReadOnlyMemory<byte> _record;
    private RowFault? _fault;
    private bool _hasLateKeys;

    public override IReadOnlyList<string> Columns => _keys.Names;

    public override bool HasOptionalColumns => true;

    internal override RowFault? Fault => _fault;

    internal override Cell RecordWithLateKeys => _hasLateKeys && _fault is null ? Cell.FromJson(_record.Span) : default;

    public override double? Progress => text.Progress;

    public override Cell this[int ordinal] => _fault is null && Value(ordinal) is { IsEmpty: false } json ? Cell.FromJson(json, Spellings[ordinal]) : default;

    /// <summary>Walks a value to its end. False when it nests past the limit.</summary>
    public static bool TrySkipValue(ref Utf8JsonReader reader)
    {
        var depth = reader.CurrentDepth;
        while (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray || reader.CurrentDepth > depth)
        {
            if (reader.CurrentDepth >= SourceLimits.JsonDepth && reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                return false;
            }

            reader.Read();
        }

        return true;
    }

    /// <summary>A reader that goes one level past the limit, so that depth can be told from bad syntax.</summary>
    public static Utf8JsonReader ReaderOf(ReadOnlySpan<byte> json) => new(json, new JsonReaderOptions { MaxDepth = SourceLimits.JsonDepth + 1 });

    public override bool Read()
    {
        if (!records.TryRead(out _record, out var line))
        {
            return false;
        }

        var known = Columns.Count;
        _fault = text.HasMisfits && _record.Span.IndexOf("\uFFFF"u8) >= 0 ? new RowFault(ErrorCode.UnreadableRow, text.MisfitReason) : Parse(line);
        if (_fault is { } fault)
        {
            _fault = fault with { Reason = $"{context.At("line", line)}: {fault.Reason}", Record = CellDigest.OfRecord(_record.Span) };
            _keys.ForgetFrom(known);
        }

        return true;
    }

    public override object?[] CopyValues()
    {
        var values = new object?[Columns.Count];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = Value(i) is { IsEmpty: false } json ? new RawJson(json.ToArray()) : null;
        }

        return values;
    }

    public override void Settle(Spelling[] spellings)
    {
        text.EnsureEncodingIsKnown();
        _keys.IsSettled = true;
        base.Settle(spellings);
    }

    public override void Dispose() => text.Dispose();

    private ReadOnlySpan<byte> Value(int ordinal) => _record.Span.Slice(_values[ordinal].Start, _values[ordinal].Length);

    private RowFault? Parse(long line)
    {
        Array.Clear(_values);
        _hasLateKeys = false;
        var reader = ReaderOf(_record.Span);
        try
        {
            if (reader.Read() && reader.TokenType != JsonTokenType.StartObject)
            {
                SkipValue(ref reader, line);
                return new RowFault(ErrorCode.WrongShape, "The row is not a JSON object.");
            }

            for (var ordinal = -1; reader.Read() && reader.TokenType == JsonTokenType.PropertyName;)
            {
                ordinal = _keys.Find(ref reader, ordinal + 1, _record.Span, line);
                _hasLateKeys |= ordinal < 0;
                if (ordinal == _values.Length)
                {
                    Array.Resize(ref _values, 2 * ordinal);
                }

                reader.Read();
                var start = (int)reader.TokenStartIndex;
                SkipValue(ref reader, line);
                if (ordinal >= 0)
                {
                    if (_values[ordinal].Length > 0)
                    {
                        return new RowFault(ErrorCode.AmbiguousKey, $"The key {SourceContext.Quote(Columns[ordinal])} appears twice.");
                    }

                    _values[ordinal] = (start, (int)reader.BytesConsumed - start);
                }
            }

            // Throws if anything follows the object.
            reader.Read();
            return null;
        }
        catch (JsonException exception)
        {
            var place = exception.LineNumber > 0 ? $"line {line + exception.LineNumber}" : $"its byte {exception.BytePositionInLine + 1}";
            return new RowFault(ErrorCode.InvalidJson, $"The row is not valid JSON, at {place}.");
        }
        catch (InvalidOperationException)
        {
            return new RowFault(ErrorCode.InvalidJson, "A key holds half of a surrogate pair.");
        }
    }

    private void SkipValue(ref Utf8JsonReader reader, long line)
    {
        if (!TrySkipValue(ref reader))
        {
            throw context.ErrorAt("line", line, SourceLimits.TooDeep);
        }
    }
}
