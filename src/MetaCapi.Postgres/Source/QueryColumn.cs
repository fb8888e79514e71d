using MetaCapi.Etl;
using Npgsql.Schema;

namespace MetaCapi.Postgres;

/// <summary>A column of the user's query. The server turns each type that has no exact .NET form into text or JSON.</summary>
/// <param name="Declared">What the job is told.</param>
/// <param name="ServerType">The type's name in <c>pg_type</c>. For a domain the server gives that of its base type.</param>
/// <param name="Reference">What SQL calls it. It goes by its place, since names may repeat.</param>
/// <param name="Expression">The SQL that selects it.</param>
internal sealed record QueryColumn(SourceColumn Declared, string ServerType, string Reference, string Expression)
{
    /// <summary>Money is a count of the smallest unit in 64 bits.</summary>
    private const int MoneyDigits = 19;

    public bool IsText => ServerType is "text" or "varchar" or "bpchar" or "name" or "citext";

    public static string Alias(int ordinal) => $"c{ordinal}";

    /// <param name="column">What the server says of it.</param>
    /// <param name="moneyScale">The digits that the server's currency has after the point.</param>
    public static QueryColumn From(NpgsqlDbColumn column, int moneyScale)
    {
        var (serverType, reference) = (column.PostgresType.InternalName, $"source.{Alias(column.ColumnOrdinal!.Value)}");
        var (type, expression) = serverType switch
        {
            "bool" => (ColumnType.Boolean, reference),
            "int2" or "int4" or "int8" => (ColumnType.WholeNumber, $"{reference}::int8"),
            "float4" or "float8" => (ColumnType.Number, reference),
            "numeric" or "money" => (ColumnType.Number, $"{reference}::numeric::text"),
            "timestamptz" => (ColumnType.Instant, reference),
            "timestamp" => (ColumnType.LocalTime, reference),
            "date" => (ColumnType.Date, reference),
            "inet" => (ColumnType.Text, $"host({reference})"),
            "bytea" => (ColumnType.Text, Bounded($"encode({reference}, 'hex')")),
            "text" or "varchar" or "bpchar" or "name" or "citext" or "uuid" => (ColumnType.Text, Bounded(reference)),
            _ => (ColumnType.Json, Bounded($"to_json({reference})")),
        };
        var (precision, scale) = serverType switch
        {
            "money" => (MoneyDigits, moneyScale),
            "numeric" when column.NumericPrecision is { } declared => DigitsOf(declared, column.NumericScale ?? 0),
            _ => default((int?, int?)),
        };
        return new(new SourceColumn(column.ColumnName, type) { Precision = precision, Scale = scale }, serverType, reference, expression);
    }

    /// <summary>A scale may be negative or above the precision, as in <c>numeric(3, -2)</c>. It comes as 11 bits, of which the first is the sign.</summary>
    private static (int? Precision, int? Scale) DigitsOf(int precision, int scaleBits)
    {
        var scale = ((scaleBits & 0x7ff) ^ 0x400) - 0x400;
        return scale < 0 ? (precision - scale, 0) : (Math.Max(precision, scale), scale);
    }

    // One character past the limit is enough to refuse the row, and the rest never has to be sent.
    private static string Bounded(string expression) => $"left({expression}::text, {RowPacker.MostRowBytes + 1})";
}
