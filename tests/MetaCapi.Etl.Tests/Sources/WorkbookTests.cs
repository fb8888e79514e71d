using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class WorkbookTests
{
    private static readonly object?[][] Orders = [["id", "name", "city"], [1, "Ann", "Rome"], [], [2, null, "Oslo"]];
    private static readonly string[] Expected = ["id|name|city", "1|Ann|Rome", "2||Oslo"];

    public static TheoryData<double, string, string> Numbers => new()
    {
        { 2108, "00000", "02108" },
        { 21081234, @"00000\-0000", "02108-1234" },
        { 16505551234, "General", "16505551234" },
        { 16505551234, "0.00E+00", "16505551234" },
        { 0.1 + 0.2, "#,##0.00", "0.3" },
        { 1234, "#,##0.00", "1234" },
        { 12345678901234567, "0", "1.23456789012346E+16" },
        { 46083.541666666664, "dd/mm/yyyy hh:mm", "2026-03-02T13:00:00" },
        { 46083.54166665, "m/d/yy h:mm", "2026-03-02T13:00:00" },
    };

    [Theory]
    [MemberData(nameof(Numbers))]
    public void A_number_reads_as_its_author_meant_it(double number, string format, string expected) =>
        Assert.Equal(["value", expected], Open(new SampleWorkbook().Sheet("S", [["value"], [new Formatted(number, format)]]).ToBytes()).Drain());

    [Fact]
    public void Covers_hidden_sheets_and_titles_are_passed_over_with_notes()
    {
        using var folder = new TestFolder();
        var path = new SampleWorkbook()
            .Sheet("Old", [["a", "b", "c"], [1, 2, 3]], hidden: true)
            .Sheet("Blank", [])
            .Sheet("Cover", [["Report"], ["Author", "Ann"], ["Team", "Sales"]])
            .Sheet("Orders", [["March orders"], [], .. Orders])
            .Save(folder.PathOf("a.xlsx"));
        using var source = TableSource.Open(path);

        Assert.Equal(Expected, source.Drain());
        Assert.Collection(source.Notes, note => Assert.Contains("'Orders', and not 'Cover'", note), note => Assert.Contains("on row 3", note));
        Assert.Equal(1, source.Progress);
    }

    [Fact]
    public void Options_choose_the_sheet_and_header()
    {
        var book = new SampleWorkbook().Sheet("First", [["a", "b", "c"], [1, 2, 3]]).Sheet("Orders", [["x", "y", "z"], .. Orders]).ToBytes();

        Assert.Equal(Expected, Open(book, options: new() { Sheet = "orders", HeaderRow = 2 }).Drain());
        Assert.Equal(Expected, Open(book, options: new() { Sheet = "2", HeaderRow = 2 }).Drain());
        Assert.Contains("'First', 'Orders'", Refusal(() => Open(book, options: new() { Sheet = "Refunds" })).Message);
    }

    [Fact]
    public void Rows_past_the_sample_are_read_alike() => Assert.Equal(
        Enumerable.Range(1, 1200).Select(i => $"{i}|{i:00000}"),
        Open(new SampleWorkbook().Sheet("S", [["id", "zip"], .. Enumerable.Range(1, 1200).Select(i => new object[] { i, new Formatted(i, "00000") })]).ToBytes()).Drain()[1..]);

    [Fact]
    public void Damaged_and_mistaken_files_are_named()
    {
        var book = new SampleWorkbook().Sheet("S", Orders).ToBytes();

        Assert.Contains("cut short or damaged", Refusal(() => Open(book[..^40])).Message);
        Assert.Contains(".xls workbook", Refusal(() => Open([0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1])).Message);
        Assert.Equal("format", Refusal(() => Open("a,b\n1,2\n", "a.xlsx")).Option);
        Assert.Equal("format", Refusal(() => Open(book, options: new() { Format = SourceFormat.Delimited })).Option);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10_000)]
    public void A_huge_cell_is_refused_however_well_it_packs(int pieces)
    {
        var random = new Random(1);
        string[] words = [.. Enumerable.Range(0, pieces).Select(_ => new string('x', 60) + (pieces > 1 ? random.Next(1000, 9999) : "xxxx"))];
        var book = new SampleWorkbook().Sheet("S", [["a"], [string.Concat(random.GetItems(words, 270_000))]]).ToBytes();

        Assert.Contains(pieces > 1 ? "A record is over the limit of 16 MiB" : "packed more than", Refusal(() => Open(book)).Message);
    }
}
