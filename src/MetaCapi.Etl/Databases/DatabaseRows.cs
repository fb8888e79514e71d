using System.Data.Common;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Etl;

/// <summary>The rows of an ADO.NET result. A value that cannot be fetched fails its row alone.</summary>
internal abstract class DatabaseRows(DbDataReader reader, DatabaseColumn[] columns, SourceContext context) : RowReader
{
    private const int DecimalDigits = 28;

    private readonly object?[] _values = new object?[columns.Length];
    private readonly ColumnType[] _declaredKinds = [.. columns.Select((column, ordinal) => column.KindOf(reader, ordinal))];
    private RowFault? _fault;

    public override IReadOnlyList<string> Columns { get; } = [.. columns.Select(column => column.Name)];

    internal override RowFault? Fault => _fault;

    protected long RowsRead { get; private set; }

    /// <summary>The most bytes of text that a row has had.</summary>
    protected int WidestRow { get; private set; }

    protected SourceContext Context => context;

    public override Cell this[int ordinal] => _fault is null ? StoredRow.ToCell(_values[ordinal], Spellings[ordinal]) : default;

    public override SourceColumn Declared(int column) => new(Columns[column], _declaredKinds[column]);

    public override bool Read()
    {
        try
        {
            if (!reader.Read())
            {
                OnEnd();
                return false;
            }

            RowsRead++;
            FetchRow();
            return true;
        }
        catch (Exception exception) when (exception is DbException or OperationCanceledException)
        {
            throw Explain(exception);
        }
    }

    public override object?[] CopyValues() => [.. _values];

    public override void Dispose() => reader.Dispose();

    /// <summary>Throws if the result ended before it was complete.</summary>
    protected abstract void OnEnd();

    /// <summary>What to throw in place of the provider's exception, whose message may quote a value.</summary>
    protected abstract Exception Explain(Exception exception);

    private static object FromDigits(string digits)
    {
        // Wide decimal types pad their fraction with zeros.
        var number = digits.Length > DecimalDigits && digits.Contains('.') ? digits.TrimEnd('0').TrimEnd('.') : digits;
        var wholeDigits = number.IndexOf('.') is >= 0 and int point ? point : number.Length;
        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        return wholeDigits <= DecimalDigits && decimal.TryParse(number, Style, CultureInfo.InvariantCulture, out var value) ? value : number;
    }

    private void FetchRow()
    {
        _fault = null;
        long bytes = 0;
        for (var ordinal = 0; ordinal < columns.Length; ordinal++)
        {
            try
            {
                var value = reader.IsDBNull(ordinal) ? null
                    : columns[ordinal].Fetch == Fetch.Instant ? reader.GetFieldValue<DateTimeOffset>(ordinal)
                    : reader.GetValue(ordinal);
                bytes += value is string text ? Encoding.UTF8.GetByteCount(text) : 0;
                WidestRow = (int)Math.Max(WidestRow, bytes);
                if (bytes > SourceLimits.RecordBytes)
                {
                    throw context.ErrorAt("row", RowsRead, SourceLimits.RecordTooLarge);
                }

                _values[ordinal] = (columns[ordinal].Fetch, value) switch
                {
                    (Fetch.Json, string json) => FromJson(json),
                    (Fetch.Digits, string digits) => FromDigits(digits),
                    _ => value,
                };
            }
            catch (Exception exception) when (exception is InvalidCastException or OverflowException or ArgumentException or InvalidOperationException or JsonException)
            {
                var (code, cause) = exception is JsonException
                    ? (ErrorCode.InvalidJson, "is not valid JSON, or holds NaN or infinity")
                    : (ErrorCode.UnreadableRow, "is out of range, or of a type that cannot be read");
                _fault ??= new RowFault(code, $"{context.At("row", RowsRead)}: The value in {SourceContext.Quote(columns[ordinal].Name)} {cause}.");
            }
        }
    }

    private RawJson FromJson(string json)
    {
        var utf8 = Encoding.UTF8.GetBytes(json.Trim());
        var check = JsonRows.ReaderOf(utf8);
        check.Read();
        if (!JsonRows.TrySkipValue(ref check))
        {
            throw context.ErrorAt("row", RowsRead, SourceLimits.TooDeep);
        }

        // Throws if anything follows the value.
        check.Read();
        return new RawJson(utf8);
    }
}
