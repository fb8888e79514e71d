using MetaCapi.Postgres;
using MetaCapi.Shared;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>What <see cref="PostgresSource"/> gives a job: declared types, positions and ranges.</summary>
public sealed partial class PostgresTests
{
    [PostgresFact]
    public async Task A_result_without_rows_declares_its_types()
    {
        server.Execute("CREATE DOMAIN amount AS numeric(12, 3); CREATE DOMAIN fee AS amount");
        (string Sql, ColumnType Type, int? Precision, int? Scale)[] expected =
        [
            ("numeric(10, 2)", ColumnType.Number, 10, 2),
            ("numeric(10)", ColumnType.Number, 10, 0),
            ("fee", ColumnType.Number, 12, 3),
            ("money", ColumnType.Number, 19, 2),
            ("numeric", ColumnType.Number, null, null),
            ("real", ColumnType.Number, null, null),
            ("int2", ColumnType.WholeNumber, null, null),
            ("bool", ColumnType.Boolean, null, null),
            ("timestamptz(3)", ColumnType.Instant, null, null),
            ("timestamp", ColumnType.LocalTime, null, null),
            ("date", ColumnType.Date, null, null),
            ("varchar(9)", ColumnType.Text, null, null),
            ("numeric(10, 2)[]", ColumnType.Json, null, null),
        ];
        var list = string.Join(", ", expected.Select(column => $"NULL::{column.Sql} AS \"{column.Sql}\""));

        var block = Assert.Single(await Source(new($"SELECT {list} WHERE false")).ReadAsync(null, null, default).ToListAsync());

        Assert.Empty(block.Rows);
        Assert.Equal(expected, block.Columns.Select(column => (column.Name, column.Type, column.Precision, column.Scale)));
    }

    [PostgresFact]
    public async Task Values_come_exactly_and_in_their_declared_form()
    {
        const string Query = """
            SELECT 19.490::numeric, 'NaN'::numeric, -9223372036854775807, 0.1::float8, false, '', '😀',
                '1999-12-31 23:59:59.999999'::timestamp, '0001-01-01 00:00Z'::timestamptz, '9999-12-31'::date, '-infinity'::date
            """;
        object?[] expected =
        [
            "19.490", "NaN", -9223372036854775807, 0.1, false, "", "😀",
            new DateTime(1999, 12, 31, 23, 59, 59, 999, 999), DateTimeOffset.MinValue, DateOnly.MaxValue, null,
        ];

        var block = Assert.Single(await Source(new(Query)).ReadAsync(null, null, default).ToListAsync());

        Assert.Equal(expected, Assert.Single(block.Rows));
    }

    // A plus marks the values that must come. They are in the order that the server sorts them in.
    [PostgresTheory]
    [InlineData("timestamptz", "2026-03-01T10:00:00.0000001Z", "2026-03-01 09:59:59Z|+2026-03-01 11:00:01+01")]
    [InlineData("timestamp", "2026-03-01T10:00:00", "+-infinity|2026-03-01 09:59:59|+2026-03-01 10:00")]
    [InlineData("date", "2026-03-01T00:00:00", "2026-02-28|+2026-03-01|+2026-03-02")]
    [InlineData("int2", "6.5", "6|+7")]
    [InlineData("int4", "-6.5", "-7|+-6")]
    [InlineData("int4", "3000000000", "7")]
    [InlineData("int8", "99999999999999999999", "7")]
    [InlineData("real", "19.9", "19.8|+19.9")]
    [InlineData("money", "19.9", "19.89|+19.90")]
    [InlineData("text", "2026-03-03T10:00:00Z", "+|+0000-00-00|+03/04/2026|+2025-31-12|2026-02-28T23:00Z|+2026-03-01 01:00|+2026-03-03 11:00|+n/a")]
    [InlineData("varchar", "99", "+|-100|+1,5|+100|98.9|+99|+n/a")]
    [InlineData("text", "b-2", "+|+  |a-9|+b-2|+c' OR true --")]
    public async Task A_position_leaves_out_only_what_is_older(string type, string position, string marked)
    {
        var values = marked.Split('|');
        var rows = values.Select((value, index) => $"({index + 1}, $${value.TrimStart('+')}$$::{type})").Reverse().Append("(0, NULL)");
        var source = Source(new($"SELECT * FROM (VALUES {string.Join(", ", rows)}) AS t(id, at)") { Watermark = "at" });

        var ids = await IdsAsync(source, null, position);

        Assert.Equal([0, .. values.Index().Where(value => value.Item.StartsWith('+')).Select(value => value.Index + 1L)], ids);
    }

    [PostgresTheory]
    [InlineData("Updated At", null)]
    [InlineData("updated at", null)]
    [InlineData("updated_at", null)]
    [InlineData("at", "has no such column. Select it, or name one of 'id', 'Updated At', 'x', 'x'")]
    [InlineData("x", "fits several")]
    public async Task A_watermark_is_found_by_a_like_name(string name, string? error)
    {
        var source = Source(new("SELECT n AS id, -n AS \"Updated At\", 1 AS x, 2 AS x FROM generate_series(1, 3) n") { Watermark = name });

        if (error is null)
        {
            Assert.Equal([2, 1], await IdsAsync(source, null, "-2"));
        }
        else
        {
            Assert.Contains(error, (await Assert.ThrowsAsync<SourceException>(() => IdsAsync(source, null, null))).Message);
        }
    }

    [PostgresFact]
    public async Task Ranges_are_of_like_size_and_give_each_row_from_the_position_on_once()
    {
        const string Query = "SELECT n AS id, nullif(n, 50) AS key, -n AS at FROM generate_series(100, 1, -1) n WHERE n > @least;";
        var query = new SourceQuery(Query) { Parameters = new Dictionary<string, object?> { ["least"] = "0" }, Watermark = "at" };
        var source = Source(query with { PartitionBy = "key", Partitions = 3 });

        var ranges = await source.PlanAsync("-61", default);
        var ids = await Task.WhenAll(ranges.Select(range => IdsAsync(source, range, "-61")));

        Assert.Equal(
            ["range 1 of 3: ,20", "range 2 of 3: 20,40", "range 3 of 3: 40,"],
            ranges.Select(range => $"{range.Name}: {string.Join(',', range.Values)}"));
        Assert.Equal([[.. Longs(1, 19), 50], [.. Longs(20, 39)], [.. Longs(40, 49), .. Longs(51, 61)]], ids);
        Assert.Empty(await Source(query).PlanAsync(null, default));

        static IEnumerable<long> Longs(long first, long last) => Enumerable.Sequence(first, last, 1);
    }

    [PostgresTheory]
    [InlineData(0, 24)]
    [InlineData(5, 1)]
    public async Task No_rows_or_one_partition_make_one_open_range(int rows, int partitions)
    {
        var source = Source(new($"SELECT generate_series(1, {rows}) AS id") { PartitionBy = "id", Partitions = partitions });

        var range = Assert.Single(await source.PlanAsync(null, default));

        Assert.Equal([null, null], range.Values);
        Assert.Equal(rows, (await IdsAsync(source, range, null)).Count);
    }

    /// <summary>The text between the parameters is full of marks that are none, and the server shows that it reads them the same way.</summary>
    [PostgresFact]
    public void Parameters_are_found_where_the_server_finds_them()
    {
        string[] decoys =
        [
            "'@no'", "'it''s @no'", @"E'\' @no'", @"E'a''b\' @no'", @"'\'", "$$ @no ' $$", "$q$ $$ @no $q$", "1 AS \"a \"\" @no'\"", "1 AS a$b$",
            "1 -- @no '\n", "1 -- '\r", "/* @no /* ' */ @no */ 1", "'1'::int", "@ -1", "ARRAY[1] <@ARRAY[1]", "'{}'::jsonb @> '{}'", "date'2026-01-01'",
        ];
        string[] names = ["shop", "Shop_2", "größe", "a.b", "1st"];
        string[] endings = ["", ";", " ;; ", "; -- it's @no", "; /* @no; */\n-- ;"];
        var random = new Random(14);
        var pieces = new List<string>();
        var parameters = new Dictionary<string, object?>();
        for (var round = 0; round < 200; round++)
        {
            var used = random.GetItems(names, 3).Select(name => name + round).ToList();
            var list = string.Join(", ", used.SelectMany(name => random.GetItems(decoys, 2).Append($"@{name}::text")));
            var query = $"SELECT {list}{endings[round % endings.Length]}";

            Assert.Null(SqlText.WhyParametersAreMissing(query, used.Select(name => name.ToUpperInvariant())));
            Assert.StartsWith($"The query uses @{string.Join(" and @", used.Distinct())}, but", SqlText.WhyParametersAreMissing(query, []));
            pieces.Add($"SELECT to_json(q)::text FROM {SqlText.AsSubquery(query)} AS q");
            used.ForEach(name => parameters[name] = "bound");
        }

        var rows = TableSource.OpenPostgres(server.Url, string.Join(" UNION ALL ", pieces), parameters).Drain()[1..];

        Assert.Equal(Enumerable.Repeat(3, 200), rows.Select(row => row.AsSpan().Count("bound")));
    }

    private static async Task<List<long>> IdsAsync(PostgresSource source, SourcePartition? partition, string? position) =>
        await source.ReadAsync(partition, position, default).SelectMany(block => block.Rows).Select(row => (long)row[0]!).ToListAsync();

    private PostgresSource Source(SourceQuery query) => new(server.Url, query);
}
