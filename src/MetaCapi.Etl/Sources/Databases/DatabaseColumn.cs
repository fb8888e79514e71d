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
    /// <inheritdoc cref="ITable.DeclaredKind"/>
    public CellKind KindOf(DbDataReader reader, int ordinal) => (Fetch, Type.GetTypeCode(reader.GetFieldType(ordinal))) switch
    {
        (Fetch.Instant, _) => CellKind.Instant,
        (Fetch.Digits, _) or (_, TypeCode.Single or TypeCode.Double or TypeCode.Decimal) => CellKind.Decimal,
        (_, >= TypeCode.SByte and <= TypeCode.UInt64) => CellKind.Integer,
        (_, TypeCode.Boolean) => CellKind.Boolean,
        (_, TypeCode.DateTime) => CellKind.LocalTime,
        _ => reader.GetFieldType(ordinal) == typeof(DateOnly) ? CellKind.Date : CellKind.Text,
    };

    /// <summary>Makes a query fit inside another, whatever comment or semicolon it ends with.</summary>
    public static string AsSubquery(string query)
    {
        var lines = query.TrimEnd().Split('\n');
        var last = Array.FindLastIndex(lines, line => !string.IsNullOrWhiteSpace(line) && !line.TrimStart().StartsWith("--", StringComparison.Ordinal));
        if (last >= 0 && lines[last].LastIndexOf(';') is >= 0 and int end
            && lines[last].AsSpan(end + 1).Trim() is [] or ['-', '-', ..] && !lines[last].AsSpan(end).Contains('\''))
        {
            lines[last] = lines[last][..end].TrimEnd(';');
        }

        return $"({string.Join('\n', lines)}\n)";
    }
}
