using System.Data;
using System.Data.Common;
using MetaCapi.Catalogue;

namespace MetaCapi.CompilerServices;

internal sealed class BoundRecord(ColumnSet columns, Scratch scratch) : BoundRow(columns, scratch)
{
    private string[]? _names;
    private ColumnMatch[] _matches = [];
    private IDataRecord? _record;

    public override Cell this[int index] => Reach(Read(_record!, _matches[index].Ordinal), _matches[index].Members);

    public BoundRecord MoveTo(IDataRecord record)
    {
        if (record != _record || record.FieldCount != _names?.Length)
        {
            if (!HasSameColumns(record))
            {
                var names = new string[record.FieldCount];
                for (var i = 0; i < names.Length; i++)
                {
                    names[i] = record.GetName(i);
                }

                (_matches, _names) = (Columns.Bind(names), names);
            }

            _record = record;
        }

        return this;
    }

    // Some providers reuse one reader object for every query, so its identity is trusted for one batch only.
    internal override void Release() => _record = null;

    private bool HasSameColumns(IDataRecord record)
    {
        var same = record.FieldCount == _names?.Length;
        for (var i = 0; same && i < _names!.Length; i++)
        {
            same = record.GetName(i) == _names[i];
        }

        return same;
    }

    // The type is asked for each cell: in SQLite it varies by row, and the wrong getter truncates silently.
    private Cell Read(IDataRecord record, int ordinal)
    {
        try
        {
            if (record.IsDBNull(ordinal))
            {
                return default;
            }

            var type = record.GetFieldType(ordinal);
            return Type.GetTypeCode(type) switch
            {
                TypeCode.String => record.GetString(ordinal),
                TypeCode.Boolean => record.GetBoolean(ordinal),
                TypeCode.Int16 => (long)record.GetInt16(ordinal),
                TypeCode.Int32 => record.GetInt32(ordinal),
                TypeCode.Int64 => record.GetInt64(ordinal),
                TypeCode.Decimal => record.GetDecimal(ordinal),
                TypeCode.Double => record.GetDouble(ordinal),
                TypeCode.DateTime => record.GetDateTime(ordinal),
                _ when type == typeof(Guid) && record.GetGuid(ordinal).TryFormat(Scratch.Reserve(CellText.LongestScalar), out var length) => Scratch.Keep(length),
                _ when type == typeof(DateTimeOffset) && record is DbDataReader reader => reader.GetFieldValue<DateTimeOffset>(ordinal),
                _ when type == typeof(DateOnly) && record is DbDataReader reader => reader.GetFieldValue<DateOnly>(ordinal),
                _ => Cell.FromObject(record.GetValue(ordinal)),
            };
        }
        catch (Exception e) when (e is InvalidCastException or OverflowException or FormatException)
        {
            return Cell.Failed(ErrorCode.UnreadableRow, $"the data reader could not convert it ({e.GetType().Name})");
        }
    }
}
