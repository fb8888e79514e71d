using System.Data.Common;

namespace MetaCapi.Etl;

/// <summary>How a column of a result is fetched.</summary>
internal enum Fetch
{
    /// <summary>As the provider gives it.</summary>
    Value,

    /// <summary>As text that holds JSON.</summary>
    Json,

    /// <summary>As the digits of a number that may be too long for <see cref="decimal"/>.</summary>
    Digits,

    /// <summary>As a point in time, which the provider would otherwise give as a clock without a zone.</summary>
    Instant,
}

/// <summary>A column of a result.</summary>
internal sealed record DatabaseColumn(string Name, Fetch Fetch)
{
    /// <inheritdoc cref="ITable.Declared"/>
    public ColumnType KindOf(DbDataReader reader, int ordinal) => (Fetch, Type.GetTypeCode(reader.GetFieldType(ordinal))) switch
    {
        (Fetch.Instant, _) => ColumnType.Instant,
        (Fetch.Digits, _) or (_, TypeCode.Single or TypeCode.Double or TypeCode.Decimal) => ColumnType.Number,
        (_, >= TypeCode.SByte and <= TypeCode.UInt64) => ColumnType.WholeNumber,
        (_, TypeCode.Boolean) => ColumnType.Boolean,
        (_, TypeCode.DateTime) => ColumnType.LocalTime,
        _ => reader.GetFieldType(ordinal) == typeof(DateOnly) ? ColumnType.Date : ColumnType.Text,
    };
}
