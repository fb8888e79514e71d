using System.Globalization;
using System.Text.RegularExpressions;
using MetaCapi.Etl;
using MetaCapi.Shared;

namespace MetaCapi.Postgres;

/// <summary>A <c>SELECT</c>, the parameters that it has besides the query's own, and its columns.</summary>
internal sealed record SelectStatement(string Sql, IReadOnlyDictionary<string, object?> Parameters, IReadOnlyList<QueryColumn> Columns);

/// <summary>Writes one statement around a user's query: its casts, the conditions for a position and a range, and its order.</summary>
internal sealed partial class StatementWriter(SourceQuery query, IReadOnlyList<QueryColumn> columns)
{
    private const string PlainNumberPattern = @"^[-+]?[0-9]{1,200}(\.[0-9]{1,200})?$";
    private const string StartsWithDatePattern = "^(?!0000)[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])";

    /// <summary>Two offsets from UTC can be 26 hours apart.</summary>
    private const int DaysOfDoubt = 2;

    private readonly List<string> _conditions = [];
    private readonly Dictionary<string, object?> _parameters = [];

    public SelectStatement Rows(SourcePartition? partition, string? position)
    {
        var watermark = StartAt(position);
        var order = watermark is null ? "" : $" ORDER BY {watermark.Reference} NULLS FIRST";
        if (partition is not null)
        {
            order = $" ORDER BY {KeepRange(partition).Reference}";
        }

        var sql = Select(string.Join(", ", columns.Select(column => column.Expression))) + order;
        return new(sql, _parameters, columns);
    }

    /// <summary>The quantiles give ranges of like size whatever the key's type, for one pass over it.</summary>
    public SelectStatement Bounds(string? position, int ranges)
    {
        StartAt(position);
        var fractions = string.Join(",", Enumerable.Range(1, ranges - 1).Select(part => ((double)part / ranges).ToString("R", CultureInfo.InvariantCulture)));
        var bounds = $"unnest(percentile_disc('{{{fractions}}}'::float8[]) WITHIN GROUP (ORDER BY {PartitionKey().Reference}))::text";
        return new(Select(bounds), _parameters, [new(new("bound", ColumnType.Text), "text", Reference: "", bounds)]);
    }

    private static string LettersAndDigits(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    [GeneratedRegex(PlainNumberPattern)]
    private static partial Regex PlainNumber();

    private string Select(string list)
    {
        var aliases = columns.Count == 0 ? "" : $"({string.Join(", ", columns.Select((_, ordinal) => QueryColumn.Alias(ordinal)))})";
        var where = _conditions.Count == 0 ? "" : $" WHERE ({string.Join(") AND (", _conditions)})";
        return $"SELECT {list} FROM {SqlText.AsSubquery(query.Sql)} AS source{aliases}{where}";
    }

    /// <returns>The watermark's column, if there is one.</returns>
    private QueryColumn? StartAt(string? position)
    {
        var column = query.Watermark is null ? null : Find(query.Watermark, "watermark");
        if (column is not null && position is not null)
        {
            _conditions.Add($"{(column.IsText ? TextNotOlder(column, position) : ValueNotOlder(column, position))} OR {column.Reference} IS NULL");
        }

        return column;
    }

    private string ValueNotOlder(QueryColumn column, string position)
    {
        var value = column.Reference;
        if (column.Declared.Type is ColumnType.Instant or ColumnType.LocalTime or ColumnType.Date)
        {
            // Infinity is read as a missing value.
            return $"{value} >= {Add(position)} OR {value} = '-infinity'";
        }

        if (column.Declared.Type == ColumnType.WholeNumber)
        {
            // Compared with a numeric, the column would lose the use of its index.
            return decimal.TryParse(position, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) <= long.MaxValue
                ? $"{value} >= {Add((long)Math.Ceiling(number))}"
                : $"{value} >= {Add(position)}::numeric";
        }

        return column.ServerType == "money" ? $"{value} >= {Add(position)}::numeric::money" : $"{value} >= {Add(position)}";
    }

    /// <summary>Text does not sort as the times or numbers in it do, so only what is surely older is left out. The job looks at the rest.</summary>
    private string TextNotOlder(QueryColumn column, string position)
    {
        var text = $"({column.Reference}::text COLLATE \"C\")";
        if (position.Length >= 10 && DateOnly.TryParseExact(position[..10], "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day))
        {
            var firstDay = DateOnly.FromDayNumber(Math.Max(day.DayNumber - DaysOfDoubt, 0)).ToString("O", CultureInfo.InvariantCulture);
            return $"{text} >= {Add(firstDay)} OR {text} !~ {Add(StartsWithDatePattern)}";
        }

        if (PlainNumber().IsMatch(position))
        {
            return $"CASE WHEN {text} ~ {Add(PlainNumberPattern)} THEN {text}::numeric >= {Add(position)}::numeric ELSE true END";
        }

        var inServersOrder = $"{column.Reference} >= {Add(position)} OR {text} ~ '^[[:space:]]*$'";
        if (CountedKey.Of(position) is not { } key)
        {
            return inServersOrder;
        }

        var (prefix, count) = ($"rtrim({text}, '0123456789')", $"substring({text} from '[0-9]{{1,200}}$')::numeric");
        return $"coalesce(CASE WHEN {prefix} = {Add(key.Prefix)} THEN {count} >= {Add(key.Count)} END, {inServersOrder})";
    }

    /// <returns>The column that the range is of.</returns>
    private QueryColumn KeepRange(SourcePartition partition)
    {
        if (partition.Values is not [var from, var before])
        {
            throw PostgresErrors.Error("The partition is not a range of a column.");
        }

        var key = PartitionKey();
        var below = before is null ? "true" : $"{key.Reference} < {Add(before)}";
        _conditions.Add(from is null ? $"{below} OR {key.Reference} IS NULL" : $"{key.Reference} >= {Add(from)} AND {below}");
        return key;
    }

    private QueryColumn PartitionKey() =>
        Find(query.PartitionBy ?? throw PostgresErrors.Error("A range needs a column. Name one under 'partition_by'."), "partition_by");

    /// <summary>The column with that exact name, or else with that name in any case, or else with its letters and digits.</summary>
    private QueryColumn Find(string name, string setting)
    {
        foreach (var simplify in (Func<string, string>[])[text => text, text => text.ToUpperInvariant(), LettersAndDigits])
        {
            switch (columns.Where(column => simplify(column.Declared.Name) == simplify(name)).ToList())
            {
                case [var only]:
                    return only;
                case [_, ..]:
                    throw PostgresErrors.Error($"'{setting}' names '{name}', which fits several of the query's columns. Rename the others with AS.");
            }
        }

        var names = string.Join(", ", columns.Take(20).Select(column => $"'{column.Declared.Name}'")) + (columns.Count > 20 ? " and more" : "");
        throw PostgresErrors.Error($"'{setting}' names '{name}', but the query has no such column. Select it, or name one of {names}.");
    }

    private string Add(object value)
    {
        var name = $"metacapi_{_parameters.Count}";
        _parameters.Add(name, value);
        return $"@{name}";
    }
}
