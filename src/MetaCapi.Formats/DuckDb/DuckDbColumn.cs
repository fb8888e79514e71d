using System.Data.Common;
using System.Globalization;
using MetaCapi.Etl;

namespace MetaCapi.Formats;

/// <summary>A column of a DuckDB result, and the SQL that selects it in a form that loses nothing on its way to a block.</summary>
internal sealed record DuckDbColumn(SourceColumn Declared, string Expression)
{
    private const int MostDigits = 38;
    private const int UnsignedLongDigits = 20;

    /// <param name="name">The column's name.</param>
    /// <param name="type">Its type, as <c>DESCRIBE</c> spells it.</param>
    /// <param name="value">The SQL that gives its value.</param>
    public static DuckDbColumn Of(string name, string type, string value)
    {
        var parts = type.Split('(', ',', ')');
        var finite = $"CASE WHEN isfinite({value}) THEN {value} END";
        return parts[0] switch
        {
            _ when type.EndsWith(']') => As(ColumnType.Json, $"to_json({value})::VARCHAR"),
            "STRUCT" or "MAP" or "UNION" or "JSON" => As(ColumnType.Json, $"to_json({value})::VARCHAR"),
            "VARIANT" => As(ColumnType.Json, $"{value}::JSON::VARCHAR"),
            "DECIMAL" => AsDigits(int.Parse(parts[1], CultureInfo.InvariantCulture), int.Parse(parts[2], CultureInfo.InvariantCulture)),
            "HUGEINT" or "UHUGEINT" or "BIGNUM" => AsDigits(MostDigits, 0),
            "UBIGINT" => AsDigits(UnsignedLongDigits, 0),
            "TINYINT" or "SMALLINT" or "INTEGER" or "BIGINT" or "UTINYINT" or "USMALLINT" or "UINTEGER" => As(ColumnType.WholeNumber, $"{value}::BIGINT"),
            "FLOAT" or "DOUBLE" => As(ColumnType.Number, value),
            "BOOLEAN" => As(ColumnType.Boolean, value),
            "TIMESTAMP WITH TIME ZONE" => As(ColumnType.Instant, finite),
            "TIMESTAMP" or "TIMESTAMP_S" or "TIMESTAMP_MS" or "TIMESTAMP_NS" => As(ColumnType.LocalTime, finite),
            "DATE" => As(ColumnType.Date, finite),
            "\"NULL\"" => As(ColumnType.Undeclared, $"{value}::VARCHAR"),

            // Older writers do not mark their text as text. Real binary is likely a digest.
            "BLOB" => As(ColumnType.Text, $"coalesce(try(decode({value})), lower(hex({value})))"),
            _ => As(ColumnType.Text, $"{value}::VARCHAR"),
        };

        DuckDbColumn As(ColumnType declared, string expression) => new(new SourceColumn(name, declared), expression);

        DuckDbColumn AsDigits(int precision, int scale) =>
            new(new SourceColumn(name, ColumnType.Number) { Precision = precision, Scale = scale }, $"{value}::VARCHAR");
    }

    public object? Fetch(DbDataReader reader, int ordinal)
    {
        try
        {
            if (reader.IsDBNull(ordinal))
            {
                return null;
            }

            // The provider would otherwise give an instant as a clock without a zone.
            return Declared.Type == ColumnType.Instant ? reader.GetFieldValue<DateTimeOffset>(ordinal) : reader.GetValue(ordinal);
        }
        catch (Exception exception) when (exception is InvalidCastException or OverflowException or ArgumentException or InvalidOperationException)
        {
            return new UnreadableValue("it is out of range, or of a type that cannot be read");
        }
    }
}
