using System.Buffers;
using System.Collections;
using System.Text.Json;

namespace MetaCapi.Etl;

/// <summary>The rows that a method gives. As in JSON, the keys of the first rows are the columns.</summary>
internal sealed class DictionaryRows(IEnumerable<IEnumerable<KeyValuePair<string, object?>>> rows, SourceContext context, Func<double?> progress) : RowReader
{
    private static readonly JsonSerializerOptions Nested = new() { MaxDepth = SourceLimits.JsonDepth, IncludeFields = true };

    private readonly IEnumerator<IEnumerable<KeyValuePair<string, object?>>> _rows = rows.GetEnumerator();
    private readonly Dictionary<string, int> _ordinals = [];
    private readonly List<string> _columns = [];
    private readonly ArrayBufferWriter<byte> _json = new();
    private object?[] _values = new object?[32];
    private RowFault? _fault;
    private bool _isSettled;

    public override IReadOnlyList<string> Columns => _columns;

    public override bool HasOptionalColumns => true;

    internal override RowFault? Fault => _fault;

    public override double? Progress => progress();

    public override Cell this[int ordinal] => StoredRow.ToCell(_values[ordinal], Spellings[ordinal]);

    public override bool Read()
    {
        if (!_rows.MoveNext())
        {
            return false;
        }

        _fault = null;
        Array.Clear(_values);
        foreach ((var key, var value) in _rows.Current)
        {
            if (OrdinalOf(key) is >= 0 and int ordinal)
            {
                _values[ordinal] = Snapshot(key, value);
            }
        }

        return true;
    }

    public override object?[] CopyValues() => _values[.._columns.Count];

    public override void Settle(Spelling[] spellings)
    {
        _isSettled = true;
        base.Settle(spellings);
    }

    public override void Dispose() => _rows.Dispose();

    private int OrdinalOf(string key)
    {
        if (_ordinals.TryGetValue(key, out var ordinal))
        {
            return ordinal;
        }

        if (_isSettled)
        {
            context.Note($"The key {SourceContext.Quote(key)} first appears after the rows that settle the columns, and is not read. Set it in every row, if only to null.");
            return -1;
        }

        if (_columns.Count == _values.Length)
        {
            Array.Resize(ref _values, _columns.Count < SourceLimits.Columns ? 2 * _columns.Count : throw context.Error(SourceLimits.TooManyColumns));
        }

        _columns.Add(key);
        return _ordinals[key] = _columns.Count - 1;
    }

    // Lists and objects become JSON at once, since the method may go on to change them.
    private object? Snapshot(string key, object? value)
    {
        if (value is null or DBNull or IConvertible or byte[] or (IFormattable and not IEnumerable))
        {
            return value;
        }

        try
        {
            return new RawJson(ToJson(value));
        }
        catch (Exception exception) when (exception is not (SourceException or OperationCanceledException or OutOfMemoryException))
        {
            // A lazy sequence runs the user's code here.
            var reason = $"{context.Name}: The value of {SourceContext.Quote(key)} cannot be written as JSON ({exception.GetType().Name}).";
            _fault ??= new RowFault(ErrorCode.UnreadableRow, reason);
            return null;
        }
    }

    // SerializeToUtf8Bytes would leave the value in a pooled array.
    private byte[] ToJson(object value)
    {
        _json.ResetWrittenCount();
        using (var writer = new Utf8JsonWriter(_json))
        {
            JsonSerializer.Serialize(writer, value, Nested);
        }

        // The writer escapes long text in pooled arrays all the same, with room for six characters for each.
        if (_json.WrittenSpan.Contains((byte)'\\'))
        {
            SharedPool.Clear<char>(least: 256, most: 6 * _json.WrittenCount);
        }

        return _json.WrittenSpan.ToArray();
    }
}
