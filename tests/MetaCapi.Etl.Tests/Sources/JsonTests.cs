using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class JsonTests
{
    private const string First = """{"id":12345678901234567,"name":"Jos\u00e9 ]}\"","tags":[{"a":1.10}]}""";
    private const string Second = """{"name":"Wei","zip":"02108","id":null}""";

    [Theory]
    [InlineData($"[{First},{Second}]", "in")]
    [InlineData($"[\r\n  {First},\r\n  {Second},\r\n]\r\n", "a.jsonl")]
    [InlineData($"{First}\n{Second}", "in")]
    [InlineData($"{First}\r\n \r\n{Second},\r\n\r\n", "a.json")]
    [InlineData($"{First}\r{Second}\r", "a.ndjson")]
    [InlineData($"{First} {Second}", "in")]
    [InlineData($$"""{"data":[{{First}},{{Second}}]}""", "in")]
    [InlineData($"{{\"data\":[\n{First},\n{Second}\n]}}", "in")]
    [InlineData($$"""{"count":2,"errors":[],"orders":[{{First}},{{Second}}],"paging":{"next":null},"more":false}""", "a.JSON")]
    public void Every_layout_gives_the_same_rows(string text, string name)
    {
        string[] expected = ["id|name|tags|zip", """12345678901234567|José ]}"|[{"a":1.10}]|""", "|Wei||02108"];

        Assert.Equal(expected, Read(text, name));
        Assert.Equal(expected, Open(Gzip(text), name + ".gz").Drain());
    }

    [Fact]
    public void An_event_with_its_own_array_is_one_row() =>
        Assert.Equal(["contents|event_name", """[{"id":"a"}]|Purchase"""], Read("{\n \"contents\": [{\"id\":\"a\"}],\n \"event_name\": \"Purchase\"\n}"));

    [Fact]
    public void Several_arrays_need_the_sheet_option()
    {
        const string Text = """{"orders":[{"a":1}],"refunds":[{"b":2}]}""";

        Assert.Contains("'orders', 'refunds'", Refusal(() => Open(Text)).Message);
        Assert.Equal(["b", "2"], Read(Text, options: new() { Sheet = "refunds" }));
    }

    [Fact]
    public void A_wrapper_past_the_record_limit_streams_and_tells_of_a_later_array()
    {
        string filler = new('x', 1000);
        using var source = Open($"{{\"orders\":[{Repeat(17_000, _ => $"{{\"a\":\"{filler}\"}},")}{{}}],\"refunds\":[{{}}]}}");

        Assert.Equal(17_001, source.Count(row => row.Problem is null));
        Assert.Contains("Another array", Assert.Single(source.Notes));
    }

    [Theory]
    [InlineData("[]", "in")]
    [InlineData("{\"data\":[],\"count\":0}", "in")]
    [InlineData("", "a.jsonl")]
    public void No_rows_is_no_error(string text, string name) => Assert.Equal([""], Read(text, name));

    [Theory]
    [InlineData("{\"a\":secret}", "not valid JSON")]
    [InlineData("\"secret\"", "not a JSON object")]
    [InlineData("17", "not a JSON object")]
    [InlineData("{\"a\":\"secret\",\"a\":2}", "'a' appears twice")]
    [InlineData("{\"\\ud800\":\"secret\"}", "surrogate")]
    public void A_malformed_record_fails_alone(string bad, string cause)
    {
        foreach (var text in new[] { $"{{\"a\":1}}\r\n{bad}\r\n{{\"a\":3}}", $"[{{\"a\":1}},\r\n{bad},\r\n{{\"a\":3}}]" })
        {
            var rows = Read(text);

            Assert.Equal(["a", "1", "3"], [rows[0], rows[1], .. rows[3..]]);
            Assert.StartsWith("!in, line 2: ", rows[2]);
            Assert.Contains(cause, rows[2]);
            Assert.DoesNotContain("secret", rows[2]);
        }
    }

    [Theory]
    [InlineData("{\"b\":\"cut")]
    [InlineData("{\"b\":1} {\"b\":2}")]
    [InlineData("{\"b\":1,")]
    public void A_broken_first_line_fails_alone_and_adds_no_column(string bad)
    {
        var rows = Read(bad + "\n{\"a\":2}\n");

        Assert.StartsWith("!in, line 1:", rows[1]);
        Assert.Equal(["a", "2"], [rows[0], rows[2]]);
    }

    [Theory]
    [InlineData("[{\"a\":1},\n{\"a\":2}", "line 2: The JSON ends")]
    [InlineData("{\"data\":[{\"a\":1}]", "ends before")]
    [InlineData("[{\"a\":1},\n{\"a\":2,{\"a\":3}]", "line 2: The brackets")]
    [InlineData("[{\"a\":\"x},\n{\"a\":2}]", "line 1: A string")]
    [InlineData("// orders\n[{\"a\":1}]", "no comments")]
    [InlineData("id,name\n1,x\n", "format option")]
    public void A_document_whose_rows_cannot_be_told_apart_is_refused(string text, string cause) =>
        Assert.Contains(cause, Refusal(() => Open(text, "a.json")).Message);

    [Fact]
    public void Columns_come_from_the_first_thousand_rows_and_a_later_key_is_noted()
    {
        using var source = Open(Repeat(999, _ => "{\"a\":1}\n") + "{\"b\":\"25/04/2026\"}\n{\"c\":3,\"b\":\"03/04/2026\"}\n{\"c\":4}\n");

        Assert.Equal(["a", "b"], source.Columns);
        Assert.Equal([Spelling.DayFirst, Spelling.DayFirst], source.Where(row => !row[1].IsMissing).Select(row => row[1].Spelling));
        Assert.Contains("'c' is not a column, because it first appears on line 1001", Assert.Single(source.Notes));
    }

    [Fact]
    public void Rows_may_have_many_keys() =>
        Assert.Equal(string.Join('|', Enumerable.Range(1, 200)), Read($"{{{Repeat(200, i => $"\"k{i}\":{i},").TrimEnd(',')}}}")[1]);
}
