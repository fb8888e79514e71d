using System.Globalization;
using static MetaCapi.Etl.Tests.Sources.Tables;
using Row = System.Collections.Generic.Dictionary<string, object?>;

namespace MetaCapi.Etl.Tests.Transforms;

public sealed class MethodTransformTests
{
    [Fact]
    public void Keys_match_loosely_and_nested_values_become_json() => Assert.Equal(
        ["Order ID|b|contents", """007|x|[{"id":"007","quantity":2}]"""],
        Run("Order ID,b\n007,x\n", (Row row) => new Row(row) { ["contents"] = new[] { new { id = row["order_id"], quantity = 2 } } }));

    [Fact]
    public void A_method_for_one_row_drops_with_null_and_fails_that_row_alone()
    {
        var rows = Run("a,b\n1,x\nsecret,y\n3,z\n", (Row row) => int.Parse((string)row["a"]!, CultureInfo.InvariantCulture) == 1 ? null : row);

        Assert.Equal(["a|b", "3|z"], rows[..2]);
        Assert.Matches(@"input row 2: The method threw FormatException at MethodTransformTests.cs, line \d+\.$", Assert.Single(rows[2..]));
    }

    [Fact]
    public void A_method_for_all_rows_that_throws_ends_the_reading_without_the_value()
    {
        var transform = TableTransform.FromDelegate((IEnumerable<Row> rows) => rows.Select(Row (row) => throw new InvalidOperationException($"{row["a"]}")));

        var message = Refusal(() => transform.Apply(Open("a,b\nsecret,x\n"))).Message;

        Assert.Contains("threw InvalidOperationException", message);
        Assert.DoesNotContain("secret", message);
    }

    [Fact]
    public void Rows_stream_once_unless_the_method_asks_for_a_list()
    {
        const string Csv = "a,b\n1,x\n2,y\n";

        Assert.Contains("twice", Assert.Throws<SourceException>(() => Run(Csv, (IEnumerable<Row> rows) => rows.Skip(rows.Count() - 1))).Message);
        Assert.Equal(["a|b", "2|y"], Run(Csv, (List<Row> rows) => rows.Skip(rows.Count - 1)));
    }

    [Fact]
    public void Tables_and_tokens_bind_to_parameters_by_name()
    {
        CultureInfo.CurrentCulture = new CultureInfo("de-DE");
        var tokens = new Row { ["min_total"] = "1.5", ["codes"] = new List<object?> { 1L, "02" }, ["day"] = "monday" };
        var transform = TableTransform.FromDelegate(
            (IEnumerable<IReadOnlyDictionary<string, object?>> rows, List<Row> otherRows, decimal minTotal, string[] codes, DayOfWeek day, IReadOnlyDictionary<string, string> all, int kept = 7) =>
                new[] { new Row { ["n"] = rows.Count() + otherRows.Count, ["min"] = minTotal, ["codes"] = codes, ["day"] = $"{day}", ["all"] = all["codes"], ["kept"] = kept } },
            tokens);

        Assert.Equal("""3|1.5|["1","02"]|Monday|1,02|7""", transform.Apply(Open("a,b\n1,2\n"), new Dictionary<string, TableSource> { ["other_rows"] = Open("c,d\n1,2\n3,4\n") }).Drain()[1]);
    }

    [Theory]
    [InlineData("2.5")]
    [InlineData("1,000")]
    [InlineData("99999999999")]
    [InlineData(null)]
    public void A_token_is_never_rounded_or_guessed(string? token) =>
        Assert.Contains("does not fit", Assert.Throws<JobException>(() => TableTransform.FromDelegate((Row row, int n) => row, new Row { ["n"] = token })).Message);

    [Theory]
    [InlineData("yes", "5.0", "True|5")]
    [InlineData("0", "-7", "False|-7")]
    public void A_token_is_a_boolean_or_a_number_if_a_mapping_would_read_it_as_one(string flag, string count, string expected)
    {
        var tokens = new Row { ["flag"] = flag, ["count"] = count };
        var transform = TableTransform.FromDelegate((Row row, bool flag, int count) => new Row { ["flag"] = flag, ["count"] = count }, tokens);

        Assert.Equal(expected, transform.Apply(Open("a,b\n1,2\n")).Drain()[1]);
    }

    [Fact]
    public void A_key_that_comes_too_late_is_noted()
    {
        using var rows = TableTransform.FromDelegate((Row row) => row["a"] is "1500" ? new Row(row) { ["late"] = 1 } : row).Apply(Open("a,b\n" + Repeat(1500, i => $"{i},x\n")));

        Assert.Equal(1500, rows.Count());
        Assert.Contains("'late' first appears after", Assert.Single(rows.Notes));
    }

    private static string[] Run(string input, Delegate method) => TableTransform.FromDelegate(method).Apply(Open(input)).Drain();
}
