using System.Buffers;
using System.Collections;
using System.Text;
using System.Text.Json;
using MetaCapi.Catalogue;
using MetaCapi.Etl;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;

namespace MetaCapi.Jobs.Transforms;

/// <summary>The rows that a method gives. As in JSON, the keys of the first rows are the columns.</summary>
internal sealed class DictionaryRows(IEnumerable<IEnumerable<KeyValuePair<string, object?>>> rows, SourceContext context, Func<double?> progress) : RowReader
{
    private static readonly JsonSerializerOptions Nested = new() { MaxDepth = SourceLimits.JsonDepth, IncludeFields = true };

    private readonly IEnumerator<IEnumerable<KeyValuePair<string, object?>>> _rows = rows.GetEnumerator();
    private readonly Dictionary<string, int> _ordinals = [];
    private readonly List<string> _columns = [];
    private readonly ArrayBufferWriter<byte> _json = new();
    private readonly List<LateKey> _lateKeys = [];
    private object?[] _values = new object?[32];
    private byte[]? _lateRecord;
    private RowFault? _fault;
    private bool _isSettled;

    /// <summary>What the method was given.</summary>
    public PassedCells Cells { get; init; } = new();

    /// <summary>The columns of its tables. A key with the name of one is taken to have its type.</summary>
    public IReadOnlyList<SourceColumn> InputColumns { get; init; } = [];

    public override IReadOnlyList<string> Columns => _columns;

    public override bool HasOptionalColumns => true;

    internal override RowFault? Fault => _fault;

    internal override Cell RecordWithLateKeys => Cell.FromJson(_lateRecord);

    public override double? Progress => progress();

    public override Cell this[int ordinal] => StoredRow.ToCell(_values[ordinal], Spellings[ordinal]);

    public override SourceColumn Declared(int column) =>
        (InputColumns.FirstOrDefault(input => Names.Match(input.Name, _columns[column])) ?? new("")) with { Name = _columns[column] };

    public override bool Read()
    {
        if (!_rows.MoveNext())
        {
            return false;
        }

        _fault = null;
        Array.Clear(_values);
        _lateKeys.Clear();
        foreach ((var key, var value) in _rows.Current)
        {
            if (OrdinalOf(key) is >= 0 and int ordinal)
            {
                _values[ordinal] = Snapshot(key, Cells.Restore(value));
            }
            else if (value is not (null or DBNull))
            {
                AddLateKey(key, value);
            }
        }

        _lateRecord = _lateKeys.Count == 0 ? null : Encoding.UTF8.GetBytes(LateKey.ToJson(_lateKeys));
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
            context.Note($"{(key.Contains('@') ? "A key" : $"The key {SourceContext.Quote(key)}")} first appears after the rows that settle the columns. "
                + "Only a mapping or a transform that names it reads it. Set it in every row, if only to null.");
            return -1;
        }

        if (_columns.Count == _values.Length)
        {
            Array.Resize(ref _values, _columns.Count < SourceLimits.Columns ? 2 * _columns.Count : throw context.Error(SourceLimits.TooManyColumns));
        }

        _columns.Add(key);
        return _ordinals[key] = _columns.Count - 1;
    }

    private void AddLateKey(string key, object value)
    {
        if (value is UnreadableValue)
        {
            // JSON has no way to say so.
            var fault = CellValues.FaultOf(Cell.FromObject(value), key);
            _fault ??= fault with { Reason = $"{context.Name}: {fault.Reason}" };
        }
        else if (TryWriteJson(key, value is Enum ? value.ToString()! : value) is { } json)
        {
            _lateKeys.Add(new LateKey(key, json));
        }
    }

    // Lists and objects become JSON at once, since the method may go on to change them.
    private object? Snapshot(string key, object? value) =>
        value is null or DBNull or IConvertible or byte[] or KeptText or UnreadableValue or (IFormattable and not IEnumerable)
            ? value
            : TryWriteJson(key, value);

    private RawJson? TryWriteJson(string key, object value)
    {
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
