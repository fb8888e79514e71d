using System.Text;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class SourceTests : IDisposable
{
    private const string Preview = "-m m.yaml --now 2026-03-26T00:00:00Z";

    private static readonly string[][] Table =
    [
        Header.Split(','),
        ["A-1", "2026-03-02T12:00:00Z", " Valery@Example.com", "+1 (650) 555-1212", "Valéry", "02108", "19.9"],
        ["A-2", "2026-03-02T13:30:00Z", "iris@example.com", "", "IRIS", "00501", "1234.5"],
    ];

    private static readonly string Expected =
        $$$"""{"event_name":"Purchase","event_time":1772452800,"event_id":"A-1","action_source":"email","user_data":{"em":"{{{Hash("valery@example.com")}}}","ph":"{{{Hash("16505551212")}}}","fn":"{{{Hash("valéry")}}}","zp":"{{{Hash("02108")}}}"},"custom_data":{"value":19.9,"currency":"EUR"}}""" + "\n"
        + $$$"""{"event_name":"Purchase","event_time":1772458200,"event_id":"A-2","action_source":"email","user_data":{"em":"{{{Hash("iris@example.com")}}}","fn":"{{{Hash("iris")}}}","zp":"{{{Hash("00501")}}}"},"custom_data":{"value":1234.5,"currency":"EUR"}}""" + "\n";

    private readonly Workspace _workspace = Prepare();

    public void Dispose() => _workspace.Dispose();

    // The files of a pattern are each detected on their own, so one process reads them all.
    [Theory]
    [InlineData("C", "UTC")]
    [InlineData("tr_TR.UTF-8", "Pacific/Kiritimati")]
    [InlineData("de_DE.UTF-8", "America/Los_Angeles")]
    [InlineData("ar_SA.UTF-8", "Asia/Kathmandu")]
    public async Task A_table_gives_the_same_events_however_it_was_saved_and_on_any_host(string locale, string zone)
    {
        (_workspace.Variables["LC_ALL"], _workspace.Variables["TZ"]) = (locale, zone);
        var names = Savings().Select(saving => _workspace.Write($"saved/{saving.Name}", saving.Bytes)).Order(StringComparer.Ordinal).ToList();

        var outcome = (await _workspace.RunAsync("preview saved/* -m m.yaml --now 2026-03-03T00:00:00Z")).Is(0);

        Assert.Equal(names.Select(name => (name, Expected)), names.Zip(outcome.Lines.Chunk(2), (name, lines) => (name, string.Join('\n', lines) + "\n")));
        Assert.Equal(2 * names.Count, outcome.Lines.Length);
    }

    [Theory]
    [InlineData("clean.csv")]
    [InlineData("array.json")]
    [InlineData("lines.jsonl.gz")]
    [InlineData("typed.parquet")]
    [InlineData("typed.xlsx")]
    public async Task Each_format_is_read_alone(string name)
    {
        _workspace.Write(name, Savings().First(saving => saving.Name == name).Bytes);
        Assert.Equal(Expected, (await _workspace.RunAsync($"preview {name} -m m.yaml --now 2026-03-03")).Is(0).Output);
    }

    [Fact]
    public async Task Standard_input_is_read() =>
        Assert.Equal(Expected, (await _workspace.RunAsync("preview - -m m.yaml --now 2026-03-03", Text(Table))).Is(0).Output);

    [Fact]
    public async Task A_ragged_row_fails_alone_and_a_spoiled_phone_is_explained()
    {
        _workspace.Write("orders.csv", $"{Header}\n{Row(1)}\n{Row(2)},extra\n{Row(3).Replace("+1 650 555 1212", "1.65056E+10", StringComparison.Ordinal)}\n");

        var outcome = (await _workspace.RunAsync("preview orders.csv -m m.yaml")).Is(1, "row 2: orders.csv, line 3", "ph: 1 unusable: a spreadsheet turned the number into scientific notation");

        Assert.Equal(["O-1", "O-3"], outcome.Json.Select(added => added.At("event_id")));
    }

    [Fact]
    public async Task What_is_ambiguous_names_the_option_that_settles_it()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        _workspace.Write("orders.csv", Encoding.GetEncoding(1251).GetBytes(Csv(1).Replace("Mary", "Наталья", StringComparison.Ordinal)));

        Assert.Empty((await _workspace.RunAsync("preview orders.csv -m m.yaml")).Is(2, "--encoding").Output);
        var outcome = (await _workspace.RunAsync("preview orders.csv -m m.yaml --encoding windows-1251 --format csv --delimiter , --header-row 1")).Is(0);

        Assert.Equal(Hash("наталья"), outcome.Json[0].At("user_data.fn"));
    }

    [Fact]
    public async Task A_sheet_can_be_chosen()
    {
        new SampleWorkbook().Sheet("Notes", [["a", "b"], ["c", "d"]]).Sheet("Orders", Table).Save(_workspace.PathOf("book.xlsx"));
        Assert.Equal(Expected, (await _workspace.RunAsync("preview book.xlsx --sheet Orders -m m.yaml --now 2026-03-03")).Is(0).Output);
    }

    [Fact]
    public async Task A_key_that_no_JSON_row_has_is_a_missing_value_unless_it_looks_misspelled()
    {
        const string Line = """{"order_id":1,"created_at":"2026-03-25T10:00:00Z","email":"a@example.com","first_name":"A","zip":"1000","amount":1}""";

        var outcome = (await _workspace.RunAsync($"preview - {Preview}", Line)).Is(0, "has 'phone'");
        (await _workspace.RunAsync($"preview - {Preview}", Line.Replace("email", "emial", StringComparison.Ordinal))).Is(2, "Did you mean 'emial'?");

        Assert.Equal(Hash("a@example.com"), Assert.Single(outcome.Json).At("user_data.em"));
    }

    private static string Text(IEnumerable<string[]> rows, string delimiter = ",", string end = "\n") => string.Concat(rows.Select(row => string.Join(delimiter, row) + end));

    private static string[][] With(int column, Func<string, string> change) =>
        [Table[0], .. Table[1..].Select(row => row.Select((value, i) => i == column ? change(value) : value).ToArray())];

    private IEnumerable<(string Name, byte[] Bytes)> Savings()
    {
        var clean = Text(Table);
        var objects = Table[1..].Select(row => $"{{{string.Join(',', row.Select((value, i) => $"\"{Table[0][i]}\":{(i == 6 ? value : $"\"{value}\"")}"))}}}").ToList();
        (string Name, string Text)[] texts =
        [
            ("clean.csv", clean),
            ("bom.csv", "\uFEFF" + clean),
            ("semicolons.csv", Text(Table, ";")),
            ("tabs.tsv", Text(Table, "\t")),
            ("tabs.txt", Text(Table, "\t", "\r\n")),
            ("sep-line.csv", "sep=;\r\n" + Text(Table, ";", "\r\n")),
            ("decimal-commas.csv", Text(With(6, amount => amount.Replace("1234", "1.234", StringComparison.Ordinal).Replace(".5", ",5", StringComparison.Ordinal).Replace(".9", ",9", StringComparison.Ordinal)), ";")),
            ("crlf.csv", Text(Table, end: "\r\n")),
            ("cr.csv", Text(Table, end: "\r")),
            ("no-last-line-end.csv", clean.TrimEnd()),
            ("title.csv", "Orders of March\n\n" + clean),
            ("empty-rows.csv", Text(Table, end: "\n\n,,,,,,\n")),
            ("headers.csv", clean.Replace(Header, "Order ID,CREATED_AT,EMAIL,Phone,First Name,ZIP,Amount", StringComparison.Ordinal)),
            ("quoted.csv", Text(Table.Select(row => row.Select(value => $"\"{value}\"").ToArray()))),
            ("no-offset.csv", Text(With(1, time => time.Replace('T', ' ').TrimEnd('Z')))),
            ("array.json", $"[\n{string.Join(",\n", objects)}\n]"),
            ("lines.jsonl", string.Join("\r\n", objects)),
        ];
        foreach (var (name, text) in texts)
        {
            yield return (name, Encoding.UTF8.GetBytes(text));
        }

        yield return ("utf16le.csv", Encoding.Unicode.GetBytes("\uFEFF" + Text(Table, "\t", "\r\n")));
        yield return ("utf16be.csv", Encoding.BigEndianUnicode.GetBytes("\uFEFF" + clean));
        yield return ("utf16-unmarked.csv", Encoding.Unicode.GetBytes(clean));
        yield return ("windows-1252.csv", Encoding.Latin1.GetBytes(clean));
        yield return ("packed.csv.gz", Gzip(clean));
        yield return ("lines.jsonl.gz", Gzip(string.Join('\n', objects)));
        yield return ("typed.xlsx", new SampleWorkbook().Sheet("Orders", [
            ["Orders of March"],
            Table[0],
            ["A-1", new DateTime(2026, 3, 2, 12, 0, 0), Table[1][2], 16505551212, "Valéry", new Formatted(2108, "00000"), 19.9],
            ["A-2", new DateTime(2026, 3, 2, 13, 30, 0), Table[2][2], null, "IRIS", "00501", 1234.5],
        ]).ToBytes());
        yield return ("typed.parquet", File.ReadAllBytes(SampleParquet.Write(_workspace.PathOf("made.parquet"), $"""
            FROM (VALUES ('A-1', TIMESTAMP '2026-03-02 12:00:00', '{Table[1][2]}', 16505551212, 'Valéry', '02108', 19.9::DOUBLE),
                         ('A-2', TIMESTAMP '2026-03-02 13:30:00', '{Table[2][2]}', NULL, 'IRIS', '00501', 1234.5)) AS orders({Header})
            """)));
    }
}
