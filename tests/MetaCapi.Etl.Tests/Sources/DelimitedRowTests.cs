using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class DelimitedRowTests
{
    [Theory]
    [InlineData("2,secret", "has 2 fields, but the header has 3")]
    [InlineData("2,secret,x,y", "has 4 fields")]
    [InlineData("2,secret,x,", "has 4 fields")]
    [InlineData("2,\"secret,x", "not closed")]
    [InlineData("2,x,\"secret", "not closed")]
    [InlineData("2,\"secret\" more,x", "closing quote")]
    public void A_malformed_row_fails_alone_with_its_line(string bad, string cause)
    {
        var rows = Read($"id,name,city\r\n1,Ann,Rome\r\n\r\n{bad}\r\n3,Bob,Oslo\r\n4,\"Kim, Wei\",Lima\r\n5,Eve,Bern", "a.csv");

        Assert.Equal(["1|Ann|Rome", "3|Bob|Oslo", "4|Kim, Wei|Lima", "5|Eve|Bern"], [rows[1], .. rows[3..]]);
        Assert.StartsWith("!a.csv, line 4: ", rows[2]);
        Assert.Contains(cause, rows[2]);
        Assert.DoesNotContain("secret", rows[2]);
    }

    [Fact]
    public void A_quote_inside_an_unquoted_field_is_text() =>
        Assert.Equal(["id|item|n", "1|5\" disk|2", "2|pen|3", "3|7\" \"\"x|4"], Read("id,item,n\n1,5\" disk,2\n2,pen,3\n3,7\" \"\"x,4\n"));

    [Fact]
    public void An_open_quote_is_not_closed_by_a_stray_one_rows_later()
    {
        var rows = Read("id,item,n\n1,\"pen,2\n2,ink,3\n3,disk 5\",4\n4,x\n");

        Assert.Contains("line 2: A quote opens", rows[1]);
        Assert.Equal(["2|ink|3", "3|disk 5\"|4"], rows[2..4]);
        Assert.Contains("line 5: The row has 2", rows[4]);
    }

    [Fact]
    public void A_quoted_field_spans_lines_and_later_line_numbers_stay_right()
    {
        var rows = Read("id,note,n\n1,\"a \"\"b\"\"\r\n\r\nc\",2\nx\n");

        Assert.Equal("1|a \"b\"\n\nc|2", rows[1]);
        Assert.Contains("line 5:", rows[2]);
    }

    [Fact]
    public void An_address_whose_lines_could_be_rows_is_one_row_with_a_note()
    {
        using var source = Open("id,address\n1,\"12 Main St\nAustin, TX\"\n");

        Assert.Equal(["id|address", "1|12 Main St\nAustin, TX"], source.Drain());
        Assert.Contains("Lines 2 to 3", Assert.Single(source.Notes));
    }

    [Fact]
    public void A_ragged_row_that_spans_lines_fails_once() =>
        Assert.Equal(["!in, line 2: The row has 2 fields, but the header has 3.", "2|x|y"], Read("a,b,c\n1,\"x\ny\"\n2,x,y\n")[1..]);

    [Theory]
    [InlineData(',', "\n")]
    [InlineData(';', "\r\n")]
    [InlineData('\t', "\r")]
    public void Random_cells_survive_standard_quoting(char delimiter, string lineEnd)
    {
        var random = new Random(delimiter);
        string[] pieces = ["a", "é", "\"", ",", ";", "\t", "\n", " ", "😀", "word"];
        string[][] rows = [.. Enumerable.Range(0, 8000).Select(_ => Enumerable.Range(0, 7).Select(_ => $"<{string.Concat(random.GetItems(pieces, random.Next(4)))}>").ToArray())];
        string Quote(string cell) => cell.AsSpan().ContainsAny(delimiter, '\n', '"') ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell;
        var text = string.Join(lineEnd, rows.Prepend(["a", "b", "c", "d", "e", "f", "g"]).Select(row => string.Join(delimiter, row.Select(Quote))));

        Assert.Equal(rows.Select(row => string.Join('|', row)), Read(text)[1..]);
    }

    [Fact]
    public void Rows_after_an_open_quote_survive_even_past_the_record_limit()
    {
        string filler = new('x', 1000);
        using var source = Open("id,a,b\n0,\"open,x\n" + Repeat(18_000, i => $"{i},{filler},y\n"));

        Assert.Equal([(false, 1), (true, 18_000)], source.CountBy(row => row.Problem is null).Select(count => (count.Key, count.Value)));
    }
}
