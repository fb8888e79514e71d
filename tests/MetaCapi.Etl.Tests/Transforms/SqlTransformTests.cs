using System.Globalization;
using MetaCapi.Etl.Sql;
using MetaCapi.Etl.Tests.Sources;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Transforms;

public sealed class SqlTransformTests
{
    [Fact]
    public void Text_is_not_retyped()
    {
        const string Csv = "zip,id,phone,flag,day\n00501,12345678901234567890123,+1 202,true,01/02/2026\n01067,12345678901234567,1.65056E+10,NO,\n";

        Assert.Equal(Read(Csv), Run("SELECT * FROM input", Csv));
        Assert.Equal("VARCHAR|VARCHAR", Run("SELECT typeof(zip), typeof(id) FROM input", Csv)[1]);
    }

    [Fact]
    public void A_column_has_the_type_of_all_its_values_and_not_of_the_first()
    {
        var rows = Repeat(1500, i => $$"""{"n":{{i}},"zip":{{i}},"id":12345678901234567,"ok":true,"o":{"a":"007"} }""" + "\n") + """{"n":0.125,"zip":"00501"}""";

        Assert.Equal(
            "1125750.125|00501|12345678901234567|1500|007",
            Run("SELECT sum(n), min(zip), max(id), count(*) FILTER (ok), max(o->>'a') FROM input", rows)[1]);
    }

    [Fact]
    public void Typed_columns_keep_their_types_even_without_rows()
    {
        using var folder = new TestFolder();
        const string Select = "SELECT 1.50::DECIMAL(9, 2) AS amount, TIMESTAMPTZ '2026-03-02 13:00:00+01' AS t, DATE '2026-03-02' AS d, [1, 2] AS l";
        var transform = TableTransform.FromSql("SELECT amount * 2, t + INTERVAL 1 HOUR, d + 1, l FROM input WHERE amount > 1");

        var parquet = TableSource.Open(SampleParquet.Write(folder.PathOf("a.parquet"), Select));
        Assert.Equal("3.00|2026-03-02 13:00:00Z|2026-03-03T00:00:00|[1,2]", transform.Apply(parquet).Drain()[1]);
        Assert.Single(transform.Apply(TableSource.Open(SampleParquet.Write(folder.PathOf("b.parquet"), Select + " WHERE false"))).Drain());
        Assert.Equal([""], transform.Apply(Open("", "empty.jsonl")).Drain());
    }

    [Fact]
    public void Nested_numbers_keep_their_digits() => Assert.Equal(
        """[{"id":12345678901234567,"price":1234567890123456.78}]""",
        Run("SELECT list({id: id::BIGINT, price: price::DECIMAL(38, 2)}) FROM input", "id,price\n12345678901234567,1234567890123456.78\n")[1]);

    [Theory]
    [InlineData("x' OR '1'='1")]
    [InlineData("'); DROP TABLE input; --")]
    [InlineData("\" $other /* \\")]
    public void A_token_stays_a_value(string token) => Assert.Equal(
        ["a|t|l", $"1|{token}|{token}"],
        Run("SELECT a, $t AS t, ($list)[1] AS l FROM input WHERE b = 'y' OR b = $t", "a,b\n1,y\n2,x\n", ("t", token), ("list", new[] { token })));

    [Fact]
    public void Tokens_are_typed_in_any_culture_and_dollars_in_text_are_left_alone()
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        const string Sql = "SELECT n, '$min' AS a, $$ $min $$ AS \"$min\" FROM input WHERE n::INT >= $min AND n::INT <= $max AND s IN $states -- $other";

        Assert.Equal(["n|a|$min", "3|$min| $min "], Run(Sql, "n,s\n2,a\n3,b\n3,c\n10,a\n", ("min", 2.4m), ("max", 9L), ("states", new[] { "a", "b" })));
    }

    [Fact]
    public void Transforms_chain_and_malformed_rows_go_around_them()
    {
        var orders = Open("id,customer\n1,7\n2\n3,8\n", "orders.csv");
        var customers = Open("customer,email\n7,a@example.com\n8,b@example.com\n", "customers.csv");

        var join = TableTransform.FromSql(
            "SELECT id, email FROM input JOIN customers USING (customer) WHERE id <> $skipped",
            new Dictionary<string, object?> { ["skipped"] = "1" });
        var prefix = TableTransform.FromDelegate((Dictionary<string, object?> row) =>
        {
            row["id"] = $"web-{row["id"]}";
            return row;
        });
        using TableSource rows = prefix.Apply(join.Apply(orders, new Dictionary<string, TableSource> { ["customers"] = customers }));

        Assert.Equal(["id|email", "web-3|b@example.com", "!orders.csv, line 3: The row has 1 field, but the header has 2."], rows.Drain());
    }

    [Fact]
    public void A_failure_names_the_cause_and_no_value()
    {
        Assert.Contains("cannot be converted", Refusal(() => Apply("SELECT a::INT FROM input")).Message);
        Assert.DoesNotContain("secret", Refusal(() => Apply("SELECT a::INT FROM input")).Message);
        Assert.DoesNotContain("secret", Refusal(() => Apply("SELECT error(a) FROM input")).Message);
        Assert.Contains("casts it", Refusal(() => Apply("FROM input WHERE b > 5")).Message);
        Assert.Contains("\"c\" not found", Refusal(() => Apply("SELECT c FROM input")).Message);

        static TableSource Apply(string sql) => TableTransform.FromSql(sql).Apply(Open("a,b\nsecret,1\n"));
    }

    [Fact]
    public void A_query_past_its_memory_spills_to_disk()
    {
        // 120 MB of text under a limit of 80.
        const string Sql = "SELECT count(*), max(files) > 0 FROM input, (SELECT count(*) AS files FROM duckdb_temporary_files())";
        string padding = new('x', 4000);
        var wide = TableTransform.FromDelegate((IEnumerable<Dictionary<string, object?>> _) =>
            Enumerable.Range(0, 30_000).Select(i => new Dictionary<string, object?> { ["text"] = $"{i}{padding}" })).Apply(Open("a,b\n"));

        Assert.Equal("30000|True", new TableTransform(new SqlTransform("sql", Sql, 80), null).Apply(wide).Drain()[1]);
    }

    [Theory]
    [InlineData("SELECT a, upper(b) FROM input WHERE a = 'x' ORDER BY b", null)]
    [InlineData("FROM input LEFT JOIN (SELECT k, sum(n) FROM lines GROUP BY k) USING (k) WHERE k IN (SELECT max(k) FROM other)", null)]
    [InlineData("FROM lines JOIN (FROM input WHERE a) USING (k)", null)]
    [InlineData("SELECT sum(a) FROM input", "aggregates")]
    [InlineData("SELECT json_group_array(a) FROM input", "aggregates")]
    [InlineData("SELECT a FROM input GROUP BY ALL", "aggregates")]
    [InlineData("FROM (SELECT a FROM input GROUP BY a)", "aggregates")]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY a) = 1", "window")]
    [InlineData("SELECT DISTINCT a FROM input", "DISTINCT")]
    [InlineData("FROM input LIMIT 5", "LIMIT")]
    [InlineData("FROM input USING SAMPLE 5", "sample")]
    [InlineData("FROM input WHERE a > (SELECT avg(a) FROM input)", "exactly once")]
    [InlineData("FROM lines LEFT JOIN input USING (k)", "on the left")]
    [InlineData("FROM lines WHERE k IN (SELECT k FROM input)", "on the left")]
    [InlineData("FROM input UNION ALL FROM other", "combines")]
    public void A_query_tells_whether_it_needs_all_rows(string sql, string? reason)
    {
        var found = SqlOutline.Of(sql).WhyItNeedsAllRows;

        Assert.True(reason is null ? found is null : found?.Contains(reason, StringComparison.Ordinal), found);
    }

    private static string[] Run(string sql, string input, params (string Name, object? Value)[] tokens) =>
        TableTransform.FromSql(sql, tokens.ToDictionary()).Apply(Open(input)).Drain();
}
