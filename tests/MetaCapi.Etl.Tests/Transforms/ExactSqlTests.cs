using System.Globalization;
using MetaCapi.Etl.Tests.Sources;
using MetaCapi.Jobs.Rows;
using static MetaCapi.Etl.Tests.Sources.Tables;
using static MetaCapi.Etl.Tests.Transforms.ListedSource;
using Row = System.Collections.Generic.Dictionary<string, object?>;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>What a row gives in SQL does not depend on the other rows of its run.</summary>
public sealed class ExactSqlTests
{
    private static readonly UnreadableValue Unreadable = new("it is out of range");

    [Theory]
    [InlineData("SELECT coalesce(sale, price) FROM input")]
    [InlineData("SELECT CASE WHEN sale IS NULL THEN price ELSE sale END FROM input")]
    [InlineData("SELECT max(p) FROM (SELECT sale AS p FROM input UNION ALL SELECT price FROM input)")]
    [InlineData("SELECT coalesce(round(sale), price) FROM input")]
    [InlineData("SELECT coalesce(round(sale * sale), price) FROM input")]
    [InlineData("SELECT coalesce(round(sum(sale)), sum(price)) FROM input")]
    [InlineData("SELECT coalesce(sum(sale) * 1, sum(sale), sum(price)) FROM input HAVING sum(sale) IS NULL")]
    [InlineData("SELECT coalesce(round(sale), max(price)) AS p FROM input WHERE $least > 0 GROUP BY round(sale)")]
    [InlineData("SELECT max(p) FROM (SELECT floor(sale) AS p FROM input UNION ALL SELECT price FROM input)")]
    [InlineData("WITH a AS (SELECT sum(sale) OVER () AS s, price FROM input) SELECT ifnull(round(s), price) FROM a; -- done")]
    [InlineData("SELECT coalesce(sale::DECIMAL(38, 0), price::DECIMAL(38, 2)) FROM input")]
    [InlineData("SELECT CAST(price + 0.001 AS DECIMAL(38, 2)), 1.55::DECIMAL(38, 1) FROM input")]
    [InlineData("SELECT coalesce(sum(sale), sum(price)) FROM input")]
    [InlineData("SELECT greatest(sale, price, $least) FROM input")]
    public void Cents_survive_beside_a_column_of_nulls_or_whole_numbers(string sql)
    {
        foreach ((var precision, var scale) in new (int?, int?)[] { (10, 2), (38, 0), (38, 18), (null, null) })
        {
            var source = new ListedSource([Money("sale", precision, scale), Money("price", 10, 2)], [null, 19.49m]);
            var tokens = sql.Contains('$') ? new Row { ["least"] = 5m } : null;

            Assert.Equal(19.49m, Number(TableTransform.FromSql(sql, tokens).Apply(source.Open()).Drain()[1].Split('|')[0]));
        }
    }

    [Theory]
    [InlineData("""{"sale":null,"price":19.49}""")]
    [InlineData("""{"price":19.49}""")]
    [InlineData("""[{"sale":null,"price":19.49},{"sale":15.0,"price":20}]""")]
    [InlineData("""[{"sale":null,"price":19.49},{"sale":15.5,"price":20}]""")]
    [InlineData("""[{"sale":null,"price":19.49},{"sale":"n/a","price":2e1}]""")]
    public void Cents_survive_in_json(string json) => Assert.Equal("19.49", Run("SELECT coalesce(sale, price) FROM input WHERE price > 1", Open(json))[1]);

    [Fact]
    public void Cents_survive_beside_a_value_that_a_token_rounds()
    {
        var transform = TableTransform.FromSql("SELECT coalesce(round(sale, $n), price) FROM input WHERE $n = 0", new Row { ["n"] = 0 });

        Assert.Equal(["19.49", "16"], transform.Apply(Open("""[{"price":19.49},{"sale":15.5}]""")).Drain()[1..]);
    }

    [Fact]
    public void Declared_types_survive_sql_methods_and_empty_input()
    {
        const string Types = "SELECT typeof(any_value(sale)), typeof(any_value(day)) FROM input";
        SourceColumn[] columns = [Money("sale", 10, 2), new("day", ColumnType.Date), new("id", ColumnType.WholeNumber)];
        TableSource Source() => new ListedSource(columns, [null, new DateOnly(2026, 3, 2), 1L]).Open();
        TableSource[] inputs =
        [
            Source(),
            new ListedSource(columns).Open(),
            TableTransform.FromSql("FROM input").Apply(Source()),
            TableTransform.FromSql("FROM input WHERE sale > 1").Apply(Source()),
            TableTransform.FromDelegate((Row row) => row).Apply(Source()),
            TableTransform.FromDelegate((IEnumerable<Row> rows) => rows.Select(row => new Row(row))).Apply(Source()),
        ];

        Assert.All(inputs, input => Assert.Equal("DECIMAL(10,2)|DATE", Run(Types, input)[1]));
    }

    [Fact]
    public void Files_whose_types_differ_get_a_type_that_holds_them_all()
    {
        using var folder = new TestFolder();
        SampleParquet.Write(folder.PathOf("a.parquet"), "SELECT NULL::INT AS sale, 20::DECIMAL(9, 0) AS price");
        SampleParquet.Write(folder.PathOf("b.parquet"), "SELECT NULL::DECIMAL(6, 1) AS sale, 19.49::DECIMAL(4, 2) AS price");

        var rows = Run("SELECT coalesce(sale, price), typeof(price) FROM input", TableSource.Open(folder.PathOf("*.parquet")));

        Assert.Equal(["20.00|DECIMAL(11,2)", "19.49|DECIMAL(11,2)"], rows[1..]);
    }

    [Theory]
    [InlineData(null, null)]
    [InlineData(14, 4)]
    [InlineData(38, 18)]
    public void A_product_of_money_neither_overflows_nor_rounds(int? precision, int? scale)
    {
        SourceColumn[] columns = [.. "abcd".Select(name => Money($"{name}", precision, scale))];
        var source = new ListedSource(columns, [1_234_567_890.12m, 12m, 1.1925m, 0.85m]);

        var rows = Run("SELECT net * c * d FROM (SELECT a * b AS net, c, d FROM input)", source.Open());

        Assert.Equal(1_234_567_890.12m * 12m * 1.1925m * 0.85m, Number(rows[1]));
    }

    [Fact]
    public void A_number_that_does_not_fit_fails_its_row_only_where_it_is_read()
    {
        const string Json = """[{"id":123456789012345678901234567890,"n":59.96999999999999},{"id":2,"n":1.2345678901234567890123}]""";

        Assert.Equal(Read(Json), Run("FROM input WHERE id IS NOT NULL", Open(Json)));
        Assert.Collection(
            Run("SELECT n + 1 FROM input WHERE n > 1", Open(Json))[1..],
            row => Assert.Equal("60.96999999999999", row),
            row => Assert.Matches("^!sql, input row 2: The value in 'n' .*DECIMAL", row));
    }

    [Fact]
    public void A_number_without_a_declared_scale_becomes_text_without_padding()
    {
        var source = new ListedSource([Money("id")], [100m], [19.5m]);

        Assert.Equal(
            ["é-100|100|100", "é-19.5|19.5|19.5"],
            Run("""SELECT 'é-' || o."id", id::VARCHAR, concat(id, '') FROM input o WHERE id + 1 > 0""", source.Open())[1..]);
        Assert.Equal(
            """[{"id":100,"note":"\"1.50"},{"id":19.5,"note":"\"1.50"}]""",
            Run("""SELECT list({id: id, note: '"1.50'} ORDER BY id DESC) FROM input""", source.Open())[1]);
    }

    [Theory]
    [InlineData("declared")]
    [InlineData("\"NaN\"")]
    [InlineData("\"12,50 €\"")]
    [InlineData("true")]
    [InlineData("1e400")]
    public void One_odd_value_fails_its_row_alone(string odd)
    {
        var input = odd == "declared"
            ? new ListedSource([Money("n")], ["9"], ["100"], ["NaN"], ["60"]).Open()
            : Open($$"""[{"n":9},{"n":100},{"n":{{odd}}},{"n":60}]""");

        var rows = Run("SELECT max(n) FROM input", input);

        Assert.Equal("100", rows[1]);
        Assert.StartsWith("!sql, input row 3: The value in 'n' ", Assert.Single(rows[2..]));
    }

    [Fact]
    public void One_odd_value_does_not_stop_a_cast()
    {
        var rows = Run("SELECT n::DECIMAL(18, 2) FROM input", Open("""[{"n":9.5},{"n":"free"}]"""));

        Assert.Equal(["9.50", "!sql, input row 2: The value in 'n' is not a number, but the query uses the column as one."], rows[1..]);
    }

    [Fact]
    public void Codes_that_are_partly_numbers_stay_usable_as_text() => Assert.Equal(
        ["10115|10115", "SW1A 1AA|sw1a 1aa", "75001|75001"],
        Run("SELECT zip, lower(zip) FROM input WHERE zip IS NOT NULL", Open("""[{"zip":10115},{"zip":"SW1A 1AA"},{"zip":75001}]"""))[1..]);

    [Theory]
    [InlineData("FROM input", false)]
    [InlineData("SELECT id, opt_out AS flag FROM (FROM input) WHERE id > 0 ORDER BY id", false)]
    [InlineData("FROM input WHERE opt_out IS NOT TRUE", true)]
    [InlineData("SELECT id, coalesce(flag, false) FROM (SELECT id, opt_out AS flag FROM input)", true)]
    [InlineData("SELECT id, to_json(input) FROM input", true)]
    [InlineData("SELECT coalesce(COLUMNS(*), NULL) FROM input", true)]
    [InlineData("SELECT id, #2 IS NULL FROM input", true)]
    [InlineData("SELECT a, b IS NULL FROM input t(a, b)", true)]
    public void An_unreadable_cell_fails_its_row_in_sql_that_reads_it_and_else_stays_unreadable(string sql, bool fails) =>
        AssertOutcome(TableTransform.FromSql(sql), fails);

    [Fact]
    public void An_unreadable_cell_passes_a_method_that_does_not_read_it()
    {
        AssertOutcome(TableTransform.FromDelegate((Row row) => row["id"] is 1L ? row : null), fails: false);
        AssertOutcome(TableTransform.FromDelegate((IEnumerable<Row> rows) => rows), fails: false, column: string.Concat("never", "named".AsSpan()));
    }

    [Fact]
    public void An_unreadable_cell_fails_its_row_in_a_method_that_reads_it()
    {
        AssertOutcome(TableTransform.FromDelegate((Row row) => row["OptOut"] is true ? null : row), fails: true);
        AssertOutcome(TableTransform.FromDelegate((Row row) => new Row(row) is var copy && copy["opt_out"] is true ? null : copy), fails: true);
        AssertOutcome(TableTransform.FromDelegate((IEnumerable<Row> rows) => rows.Where(row => row["opt_out"] is not true)), fails: true);
    }

    [Theory]
    [InlineData("FROM input WHERE id = '2'")]
    [InlineData("SELECT id, day AS paid, total FROM input WHERE id = '2' AND day <> '' AND total <> ''")]
    [InlineData(null)]
    public void A_column_keeps_its_spelling_when_the_rows_that_showed_it_are_dropped(string? sql)
    {
        var transform = sql is null ? TableTransform.FromDelegate((Row row) => row["id"] is "2" ? row : null) : TableTransform.FromSql(sql);

        using var rows = transform.Apply(Open("id;day;total\n1;25/03/2026;19,90\n2;03/04/2026;1,234\n"));

        Assert.Equal([(Spelling.DayFirst, Spelling.DecimalComma)], rows.Select(row => (row[1].Spelling, row[2].Spelling)));
    }

    [Fact]
    public void A_column_that_the_query_rewrites_does_not_keep_its_spelling()
    {
        using var rows = TableTransform.FromSql("SELECT * REPLACE (replace(total, ',', '.') AS total) FROM input WHERE id = '2'")
            .Apply(Open("id;total\n1;19,90\n2;1,234\n"));

        Assert.NotEqual(Spelling.DecimalComma, rows.Select(row => row[1].Spelling).Single());
    }

    [Fact]
    public void Sql_reads_a_key_that_first_appears_late() => Assert.Equal(
        "1200", Run("SELECT count(*) FROM input WHERE opt_out IS NOT TRUE", Open(Repeat(1200, i => $"{{\"id\":{i}}}\n") + """{"id":0,"opt_out":true}"""))[1]);

    [Theory]
    [InlineData("SELECT id FROM input JOIN other USING (customer)", """{"customer":7}""", "1")]
    [InlineData("SELECT max(n) FROM (SELECT customer AS n FROM other UNION ALL SELECT customer FROM input)", """{"customer":10}""", "10")]
    [InlineData("SELECT count(*) FROM (FROM input UNION ALL FROM other)", "", "2")]
    [InlineData("SELECT min(id) FROM input ANTI JOIN other USING (id)", "", "1")]
    [InlineData("SELECT min(i.id) FROM input i LEFT JOIN other o ON o.id = i.id WHERE o.paid + INTERVAL 1 DAY IS NULL AND o.tags->>'a' IS NULL", "[]", "1")]
    public void Another_table_changes_nothing_by_being_empty_or_by_meeting_a_placeholder(string sql, string other, string expected)
    {
        var tables = new Dictionary<string, TableSource> { ["other"] = Open(other, "other.jsonl") };

        var rows = TableTransform.FromSql(sql).Apply(Open("""[{"id":1,"customer":7},{"id":2,"customer":"n/a"}]"""), tables).Drain();

        Assert.Equal(expected, rows[1]);
    }

    [Fact]
    public void A_column_without_values_has_no_type_in_the_next_query_either()
    {
        var notes = TableTransform.FromSql("SELECT coalesce(a, b) AS note FROM input").Apply(Open("""{"a":null}"""));

        Assert.Equal("none", Run("SELECT coalesce(upper(note), 'none') FROM input", notes)[1]);
    }

    [Fact]
    public void Cells_that_the_query_only_hands_on_are_unchanged()
    {
        object?[] values =
        [
            new DateTimeOffset(2026, 3, 2, 0, 30, 0, TimeSpan.FromHours(9)).AddTicks(1), new DateOnly(2026, 3, 2), new DateTime(2026, 3, 2), 19.90m, 7L, "007",
            true, null, double.NaN,
        ];
        TableSource Source() => new ListedSource([new("any")], [.. values.Select(value => new[] { value })]).Open();
        static List<string> Cells(TableSource rows)
        {
            using (rows)
            {
                return [.. rows.Select(row => $"{row[0].Kind} {CellValues.TextOf(row[0], new Scratch())}")];
            }
        }

        Assert.Equal(Cells(Source()), Cells(TableTransform.FromSql("FROM input").Apply(Source())));
        Assert.Equal(Cells(Source()), Cells(TableTransform.FromDelegate((Row row) => row).Apply(Source())));
    }

    [Theory]
    [InlineData("SELECT a FROM input ORDER BY ALL DESC", "2")]
    [InlineData("SELECT a, count(*) FROM input GROUP BY 1 ORDER BY 1", "1|1")]
    [InlineData("SELECT a, count(*) FROM input GROUP BY ALL ORDER BY a", "1|1")]
    [InlineData("SELECT x + 1 FROM (SELECT * RENAME (a AS x) FROM input)", "2")]
    [InlineData("WITH w(x) AS (FROM input) SELECT x + 1 FROM w", "2")]
    [InlineData("SELECT a AS x, x + 1 FROM input", "1|2")]
    [InlineData("SELECT a FROM input NATURAL JOIN (SELECT 2 AS a)", "2")]
    [InlineData("SELECT 2 IN (SELECT a FROM input)", "True")]
    [InlineData("SELECT (SELECT a FROM input LIMIT 1) + 1", "2")]
    [InlineData("SELECT list(a ORDER BY b DESC) FROM input", "[2,1]")]
    [InlineData("SELECT list_transform([1], lambda x: x + a) FROM input", "[2]")]
    [InlineData("SELECT struct_pack(*COLUMNS('a|b')) FROM input", """{"a":1,"b":"x"}""")]
    [InlineData("SELECT t FROM (SELECT a FROM input) t", """{"a":1}""")]
    [InlineData("SELECT o.k FROM input", "5")]
    [InlineData("SELECT n FROM input, unnest([a]) u(n) ORDER BY n", "1")]
    [InlineData("SELECT n FROM input, (VALUES (a + 1)) v(n) ORDER BY n", "2")]
    [InlineData("SELECT x FROM (SELECT a, b FROM input) PIVOT (sum(a) FOR b IN ('x'))", "1")]
    [InlineData("SELECT v FROM (SELECT b FROM input) UNPIVOT (v FOR k IN (b)) ORDER BY v", "x")]
    [InlineData("WITH RECURSIVE r AS (SELECT a FROM input UNION SELECT a + 1 FROM r WHERE a < 4) SELECT max(a) FROM r", "4")]
    [InlineData("SELECT a FROM input WINDOW w AS (ORDER BY b) QUALIFY row_number() OVER w = 2", "2")]
    [InlineData("SELECT DISTINCT ON (b) a FROM input ORDER BY b", "1")]
    public void A_column_has_its_type_however_the_query_reaches_it(string sql, string expected) =>
        Assert.Equal(expected, Run(sql, Open("""[{"a":1,"b":"x","o":{"k":5}},{"a":2,"b":"y","o":{"k":6}}]"""))[1]);

    [Fact]
    public void A_misspelled_key_is_still_an_error() =>
        Assert.Contains("\"totl\" not found", Refusal(() => TableTransform.FromSql("FROM input WHERE totl > 1").Apply(Open("""{"total":5}"""))).Message);

    private static decimal Number(string text) => decimal.Parse(text, CultureInfo.InvariantCulture);

    private static string[] Run(string sql, TableSource input) => TableTransform.FromSql(sql).Apply(input).Drain();

    private static void AssertOutcome(TableTransform transform, bool fails, string column = "opt_out")
    {
        using var rows = transform.Apply(new ListedSource([new("id", ColumnType.WholeNumber), new(column, ColumnType.Boolean)], [1L, Unreadable]).Open());

        var outcome = Assert.Single(rows.Select(row => row.Problem ?? row[1].Kind.ToString()));

        Assert.Contains(fails ? $"input row 1: The value in '{column}' cannot be read: it is out of range" : "Unreadable", outcome);
    }
}
