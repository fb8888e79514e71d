using System.Text;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class LimitTests
{
    private const int MiB = 1024 * 1024;

    [Theory]
    [InlineData("", "x")]
    [InlineData("a,b\n1,", "x")]
    [InlineData("a,b\n1,2", ",")]
    [InlineData("a,b\n1,\"", "some text\n")]
    [InlineData("a,b\n", "\n")]
    [InlineData("{\"a\":1}\n{\"a\":\"", "x")]
    [InlineData("[{\"a\":[", "1000000,")]
    [InlineData("[{\"a\":1},", " ")]
    [InlineData("{\"a\":\"", "x")]
    public void Endless_input_is_refused_soon_after_the_record_limit(string start, string forever)
    {
        var pipe = new Pipe(Encoding.UTF8.GetBytes(start), forever);

        Assert.Contains("limit of 16 MiB", Refusal(() => TableSource.Open(pipe, "in")).Message);
        Assert.InRange(pipe.BytesRead, 15 * MiB, 17 * MiB);
    }

    [Fact]
    public void A_gzip_bomb_is_refused() => Assert.Contains("limit of 16 MiB", Refusal(() => Open(Gzip("a,b\n1," + new string('x', 20 * MiB)))).Message);

    [Fact]
    public void The_limit_counts_bytes() => Assert.Contains("line 2: A record", Refusal(() => Open("a,b\n1," + new string('é', 9 * MiB))).Message);

    [Fact]
    public void Large_records_under_the_limit_are_read_and_cut_the_sample_short()
    {
        using var source = Open($"a,b\n1,{new string('x', 15 * MiB)}\n2,y\n");

        Assert.Single(source.Sample);
        Assert.Equal([15 * MiB, 1], source.Select(row => ((string)row[1].ToObject()!).Length));
    }

    [Theory]
    [InlineData("a.jsonl", "", "")]
    [InlineData("a.json", "[", "]")]
    [InlineData("a.json", "{\"data\":[", "]}")]
    public void A_row_may_nest_64_levels_and_no_more(string name, string before, string after)
    {
        string Nested(int levels) => $"{before}{{\"a\":{new string('[', levels - 1)}{new string(']', levels - 1)}}}{after}";

        Assert.StartsWith("[[[", Read(Nested(64), name)[1]);
        Assert.Contains("limit of 64 levels", Refusal(() => Open(Nested(65), name)).Message);
    }

    [Fact]
    public void Too_many_columns_are_refused()
    {
        Assert.Contains("16,384 columns", Refusal(() => Open(Repeat(17_000, i => $"c{i},"))).Message);
        Assert.Contains("16,384 columns", Refusal(() => Open($"{{{Repeat(17_000, i => $"\"c{i}\":1,")}\"z\":1}}")).Message);
    }

    [Fact]
    public void Gzip_that_is_cut_anywhere_is_an_error()
    {
        var packed = Gzip("id,name\n" + Repeat(30, i => $"{i},n{i * 7919}\n"));

        Assert.Equal(31, Open(packed).Drain().Length);
        Assert.All(Enumerable.Range(2, packed.Length - 2), length => Assert.Contains("cut short", Refusal(() => Open(packed[..length])).Message));
    }

    [Fact]
    public void Gzip_that_is_cut_late_gives_only_whole_rows_before_the_error()
    {
        var packed = Gzip("id,name\n" + Repeat(50_000, i => $"{i},name-{i}\n"));
        using var source = Open(packed[..(packed.Length / 2)]);
        var rows = new List<string>();

        Assert.Throws<SourceException>(() => rows.AddRange(source.Select(Show)));
        Assert.InRange(rows.Count, 10_000, 30_000);
        Assert.Equal(Enumerable.Range(1, rows.Count).Select(i => $"{i}|name-{i}"), rows);
    }

    [Fact]
    public void Gzip_members_are_joined() => Assert.Equal(["a|b", "1|2", "3|4"], Open([.. Gzip("a,b\n1,2\n"), .. Gzip("3,4\n")]).Drain());
}
