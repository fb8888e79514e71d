using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class DelimitedLayoutTests
{
    private const string Clean = "id,name,zip\n1,José,02108\n2,\"Kim, Wei\",94025\n";
    private static readonly string[] Expected = ["id|name|zip", "1|José|02108", "2|Kim, Wei|94025"];

    [Theory]
    [InlineData(Clean)]
    [InlineData("id,name,zip\r\n1,José,02108\r\n2,\"Kim, Wei\",94025")]
    [InlineData("id,name,zip\r1,José,02108\r2,\"Kim, Wei\",94025\r")]
    [InlineData("id,name,zip\r\n1,José,02108\n2,\"Kim, Wei\",94025\r\n\x1A")]
    [InlineData("id;name;zip\n1;José;02108\n2;Kim, Wei;94025\n")]
    [InlineData("id\tname\tzip\n1\tJosé\t02108\n2\tKim, Wei\t94025\n")]
    [InlineData("id|name|zip\n1|José|02108\n2|Kim, Wei|94025\n")]
    [InlineData("sep=~\nid~name~zip\n1~José~02108\n2~Kim, Wei~94025\n")]
    [InlineData("\"sep=,\"\r\n" + Clean)]
    [InlineData("\"id\",\"name\",\"zip\"\n\"1\",\"José\",\"02108\"\n\"2\",\"Kim, Wei\",\"94025\"\n")]
    [InlineData("id , name , zip \n1, José, 02108\n2, \"Kim, Wei\" , 94025\n")]
    [InlineData("id,name,zip,\n1,José,02108,\n2,\"Kim, Wei\",94025,\n")]
    [InlineData("id,name,zip\n1,José,02108,\n2,\"Kim, Wei\",94025,\n")]
    [InlineData("id,name,zip,\n1,José,02108\n2,\"Kim, Wei\",94025\n")]
    [InlineData("\n\nid,name,zip\n\n1,José,02108\n   \n,,\n2,\"Kim, Wei\",94025\n,,\n\n")]
    [InlineData("id,name,zip\n1,José\0\0,=\"02108\"\n2,\"Kim, Wei\",\"=\"\"94025\"\"\"\n")]
    public void Every_way_of_saving_gives_the_same_rows(string text)
    {
        using var source = Open(text);

        Assert.Equal(Expected, source.Drain());
        Assert.Empty(source.Notes);
    }

    [Theory]
    [InlineData("Orders report\n\n", 3)]
    [InlineData("Orders report,,\n,,\n", 3)]
    [InlineData("Orders, March\n", 2)]
    [InlineData("# Exported: 2026-03-02\n# By: bob@example.com\n", 3)]
    [InlineData("Exported,2026-03-02,\nRows,2,\n", 3)]
    [InlineData("\"Best\" orders\n", 2)]
    public void Titles_are_skipped_with_a_note(string title, int headerLine)
    {
        using var source = Open(title + Clean);

        Assert.Equal(Expected, source.Drain());
        Assert.Contains($"on line {headerLine},", Assert.Single(source.Notes));
    }

    [Theory]
    [InlineData("id;amount\n1;12,5\n2;3,25\n", "id|amount", "1|12,5")]
    [InlineData("id;tags\nx;a,b,c,d\ny;e,f,g,h\n", "id|tags", "x|a,b,c,d")]
    [InlineData("amount\n12,5\n3,25\n", "amount", "12,5")]
    [InlineData("event_payload\n{\"a\":1,\"b\":2}\n{\"a\":3,\"b\":4}\n", "event_payload", "{\"a\":1,\"b\":2}")]
    [InlineData(",name,city\n0,Ann,Rome\n1,Bob,Oslo\n", "column_1|name|city", "0|Ann|Rome")]
    [InlineData("id,name,\n1,Ann,x\n", "id|name|column_3", "1|Ann|x")]
    [InlineData("id,email,email\n1,a,b\n", "id|email|email", "1|a|b")]
    [InlineData("name,2025,city\nAnn,x,Rome\nBob,y,Oslo\n", "name|2025|city", "Ann|x|Rome")]
    public void Unusual_tables_keep_their_first_line_as_the_header(string text, string header, string first) =>
        Assert.Equal([header, first], Read(text)[..2]);

    [Fact]
    public void Two_delimiters_that_fit_alike_need_the_option()
    {
        const string Text = "a|b;c\n1|2;3\n";

        Assert.Equal("delimiter", Refusal(() => Open(Text)).Option);
        Assert.Equal(["a|b", "c"], Open(Text, options: new() { Delimiter = ';' }).Columns);
    }

    [Fact]
    public void A_file_without_a_header_is_refused_without_showing_its_first_customer()
    {
        var error = Refusal(() => Open("A1,ann@example.com,Ann\nA2,bob@example.com,Bob\n", "orders.csv"));

        Assert.Equal("header-row", error.Option);
        Assert.StartsWith("orders.csv, line 1:", error.Message);
        Assert.DoesNotContain("ann", error.Message, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void The_header_row_option_names_a_line()
    {
        Assert.Equal(Expected, Read("a,b,c\nd,e,f\n" + Clean, options: new() { HeaderRow = 3 }));
        Assert.Equal("header-row", Refusal(() => Open(Clean, options: new() { HeaderRow = 9 })).Option);
        Assert.Equal("header-row", Refusal(() => Open(Clean, options: new() { HeaderRow = 0 })).Option);
    }

    [Fact]
    public void A_header_alone_is_a_table_without_rows() => Assert.Equal(["id|name"], Read("id,name"));

    [Theory]
    [InlineData("", "empty")]
    [InlineData("\uFEFF \r\n", "empty")]
    [InlineData("<!DOCTYPE html>\n<html>", "HTML")]
    [InlineData("\x02\x03\x04\x05\x06\x07\x10 x", "not text")]
    public void What_is_no_table_is_refused_by_name(string text, string cause) => Assert.Contains(cause, Refusal(() => Open(text, "a.csv")).Message);

    [Theory]
    [InlineData("03/04/2026;1,234\n25/04/2026;12,50\n", Spelling.DayFirst, Spelling.DecimalComma)]
    [InlineData("03/04/2026;1,234\n04/25/2026;12.50\n", Spelling.MonthFirst, Spelling.DecimalPoint)]
    [InlineData("25/04/2026;12,50\n04/25/2026;12.50\n", Spelling.None, Spelling.None)]
    [InlineData("03/04/2026;1,234\n", Spelling.None, Spelling.None)]
    public void The_first_thousand_rows_settle_each_columns_spelling(string rows, Spelling date, Spelling amount)
    {
        using var source = Open("at;amount\n" + rows + Repeat(1000, _ => "01/02/2026;5\n") + "13/02/2026;0,5\n");

        Assert.Equal([(date, amount)], source.Select(row => (row[0].Spelling, row[1].Spelling)).Distinct());
    }
}
