using System.Text;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class EncodingTests
{
    private const string Western = "id,name\n1,José O’Neil\n2,Müller Conceição\n";
    private static readonly string[] Expected = ["id|name", "1|José O’Neil", "2|Müller Conceição"];
    private static readonly string AsciiStart = "id,name\n" + Repeat(20_000, i => $"{i},Ann\n");

    [Theory]
    [InlineData(65001, "\uFEFF")]
    [InlineData(1200, "\uFEFF")]
    [InlineData(1201, "\uFEFF")]
    [InlineData(12000, "\uFEFF")]
    [InlineData(1200, "")]
    [InlineData(1201, "")]
    [InlineData(1252, "")]
    public void Common_encodings_are_detected_in_csv_and_json(int codePage, string mark)
    {
        using var source = Open(Encode(mark + Western, codePage));

        Assert.Equal(Expected, source.Drain());
        Assert.Equal(codePage == 1252, source.Notes.Any(note => note.Contains("Windows-1252")));
        Assert.Equal(["name", "José"], Open(Encode(mark + "[{\"name\":\"José\"}]", codePage)).Drain());
    }

    [Theory]
    [InlineData("Иван Петров", 1251, "windows-1251")]
    [InlineData("王小明", 936, "gbk")]
    [InlineData("山田太郎", 932, "shift_jis")]
    [InlineData("Małgorzata", 1250, "cp1250")]
    [InlineData("José Müller", 10000, "macintosh")]
    [InlineData("Müller", 850, "850")]
    public void Other_code_pages_are_refused_until_named(string name, int codePage, string option)
    {
        var bytes = Encode($"id,name\n1,{name}\n", codePage);

        Assert.Equal("encoding", Refusal(() => Open(bytes)).Option);
        Assert.Equal($"1|{name}", Open(bytes, options: new() { Encoding = option }).Drain()[1]);
    }

    [Theory]
    [InlineData(65001, "José", 1252)]
    [InlineData(1252, "José", 65001)]
    [InlineData(1252, "Иван", 1251)]
    public void A_late_row_in_another_encoding_fails_alone(int codePage, string name, int otherCodePage)
    {
        byte[] bytes = [.. Encode(Western + Repeat(20_000, i => $"{i},Zoë\n"), codePage), .. Encode($"3,{name}\n", otherCodePage), .. Encode("4,Zoë", codePage)];
        var rows = Open(bytes).Drain();

        Assert.Equal(rows[^2], Assert.Single(rows, row => row[0] == '!'));
        Assert.Contains("line 20004: Some bytes do not fit", rows[^2]);
        Assert.Equal("4|Zoë", rows[^1]);
    }

    [Theory]
    [InlineData(65001)]
    [InlineData(1252)]
    public void The_first_accent_may_come_late(int codePage) =>
        Assert.Equal("9|Müller", Open(Encode(AsciiStart + "9,Müller\n", codePage)).Drain()[^1]);

    [Fact]
    public void An_unknown_code_page_that_shows_late_fails_its_rows() =>
        Assert.Contains("encoding option", Open(Encode(AsciiStart + "9,Иван\n", 1251)).Drain()[^1]);

    [Fact]
    public void A_named_encoding_is_enforced() =>
        Assert.StartsWith("!in, line 2:", Open(Encode(Western, 1252), options: new() { Encoding = "utf-8" }).Drain()[1]);

    [Fact]
    public void An_unknown_name_is_refused() => Assert.Equal("encoding", Refusal(() => Open(Western, options: new() { Encoding = "klingon" })).Option);

    [Fact]
    public void A_file_that_ends_inside_a_letter_fails_its_last_row() =>
        Assert.StartsWith("!in, line 4:", Open(Encoding.UTF8.GetBytes(Western + "3,José")[..^1]).Drain()[^1]);
}
