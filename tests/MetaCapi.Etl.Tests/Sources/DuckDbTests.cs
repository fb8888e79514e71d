using MetaCapi.Formats;
using MetaCapi.Jobs.Blocks;
using MetaCapi.Jobs.Rows;
using MetaCapi.Shared;
using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed class DuckDbTests : IDisposable
{
    // DuckDB cannot write this type. The one row is {o: {paid: T}, at: T}, where T is the INT96 for 2026-03-02 12:00 UTC.
    private const string Int96File = """
        UEFSMRUAFRgVGCwVAhUAFQYVBgAAAICnSEonAACujSUAFQAVGBUYLBUCFQAVBhUGAAAAgKdISicAAK6NJQAVAhlMSAxzcGFya19zY2hlbWEVBAA1ABgBbxUCABUGJQAYBHBhaWQAFQYl
        ABgCYXQAFgIZHBksJggcFQYZFQAZKAFvBHBhaWQVABYCFjoWOiYIAAAmQhwVBhkVABkYAmF0FQAWAhY6FjomQgAAFnQWAgAAcwAAAFBBUjE=
        """;

    private readonly TestFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Parquet_values_keep_their_meaning()
    {
        (string Sql, string Shown)[] values =
        [
            ("'02108'", "02108"),
            ("12345678901234567", "12345678901234567"),
            ("18446744073709551615::UBIGINT", "18446744073709551615"),
            ("123456789012345678901234567890123::DECIMAL(38,0)", "123456789012345678901234567890123"),
            ("1234567890123456.78::DECIMAL(38,18)", "1234567890123456.78"),
            ("19.9::FLOAT", "19.9"),
            ("TIMESTAMPTZ '2026-03-02 13:00:00+01'", "2026-03-02 12:00:00Z"),
            ("TIMESTAMP '2026-03-02 13:00:00'", "2026-03-02T13:00:00"),
            ("TIMESTAMP_NS '2026-03-02 13:00:00'", "2026-03-02T13:00:00"),
            ("DATE '2026-03-02'", "2026-03-02T00:00:00"),
            ("'infinity'::TIMESTAMP", ""),
            ("NULL::INT", ""),
            ("'00000000-0000-0000-0000-00000000002a'::UUID", "00000000-0000-0000-0000-00000000002a"),
            ("'text'::BLOB", "text"),
            (@"'\xFF\x00'::BLOB", "ff00"),
            ("[{id: 12345678901234567, price: 19.90, zip: '007'}, NULL]", """[{"id":12345678901234567,"price":19.9,"zip":"007"},null]"""),
            ("{big: 1234567890123456.78::DECIMAL(20,2)}", """{"big":1234567890123456.78}"""),
            ("{paid: TIMESTAMPTZ '2026-03-02 13:00:00+01'}", """{"paid":"2026-03-02 12:00:00+00"}"""),
            ("MAP {'k': [1, 2]}", """{"k":[1,2]}"""),
            ("'{\"a\":1}'::JSON", """{"a":1}"""),
        ];
        var path = SampleParquet.Write(_folder.PathOf("a.parquet"), "SELECT " + string.Join(", ", values.Select((value, i) => $"{value.Sql} AS \"c \"\"{i}\"")));

        var rows = TableSource.Open(path).Drain();

        Assert.StartsWith("c \"0|c \"1|", rows[0]);
        Assert.Equal(values.Select(value => value.Shown), rows[1].Split('|'));
    }

    [Fact]
    public void The_int96_times_that_spark_writes_are_instants() =>
        Assert.Equal("""{"paid":"2026-03-02 12:00:00+00"}|2026-03-02 12:00:00Z""", Open(Convert.FromBase64String(Int96File)).Drain()[1]);

    [Fact]
    public void A_file_name_is_neither_sql_nor_a_pattern()
    {
        Directory.CreateDirectory(_folder.PathOf("id=9"));
        SampleParquet.Write(_folder.PathOf("id=9/it's a.parquet"), [["id"], ["wrong"]]);
        var path = SampleParquet.Write(_folder.PathOf("id=9/it's [a].parquet"), [["id"], ["right"]]);

        Assert.Equal(["id", "right"], TableSource.Open(path).Drain());
        Assert.Equal(["id", "right", "wrong"], TableSource.Open(_folder.PathOf("*/*.parquet")).Drain());
    }

    [Fact]
    public void Parquet_streams_in_order_from_a_pipe_with_progress()
    {
        using var source = Open(File.ReadAllBytes(SampleParquet.Write(_folder.PathOf("a.parquet"), "SELECT range AS id FROM range(20000)")));

        Assert.Equal(Enumerable.Range(0, 20_000).Select(i => (long)i), source.Select(row => (long)row[0].ToObject()!));
        Assert.Equal(1, source.Progress);
    }

    [Fact]
    public void Damaged_parquet_is_an_error_wherever_the_damage_is()
    {
        var bytes = File.ReadAllBytes(SampleParquet.Write(_folder.PathOf("a.parquet"), "SELECT md5(range::VARCHAR) AS id FROM range(200000)"));

        Assert.Contains("cut short", Refusal(() => Open(bytes[..^100])).Message);
        bytes.AsSpan(bytes.Length * 9 / 10, 200_000).Fill(0xFF);
        Assert.Contains("damaged", Refusal(() => Open(bytes)).Message);
    }

    [Fact]
    public void A_huge_parquet_value_is_refused() => Assert.Contains(
        "limit of 16 MiB", Refusal(() => TableSource.Open(SampleParquet.Write(_folder.PathOf("a.parquet"), "SELECT repeat('x', 17000000) AS a"))).Message);

    [Fact]
    public void A_nested_nan_makes_only_its_cell_unreadable()
    {
        using var session = new DuckDbSession();

        using var rows = Query(session, "SELECT * FROM (VALUES (['nan'::DOUBLE]), ([1.5])) t(a)");

        Assert.Equal([CellKind.Unreadable, CellKind.Json], rows.Select(row => row[0].Kind));
    }

    [Fact]
    public void A_query_takes_parameters_and_may_end_in_a_semicolon_or_comment()
    {
        using var session = new DuckDbSession();
        var parameters = new Dictionary<string, object?> { ["text"] = "'; DROP TABLE x; --", ["n"] = 2 };

        Assert.Equal(
            ["t|id", "'; DROP TABLE x; --|1", "'; DROP TABLE x; --|0"],
            Query(session, "WITH r AS (FROM range($n)) SELECT $text AS t, range AS id FROM r ORDER BY id DESC; -- newest\n-- done", parameters).Drain());
    }

    [Fact]
    public void A_failure_in_mid_stream_is_an_error_without_the_value()
    {
        using var session = new DuckDbSession();

        var message = Refusal(() => Query(session, "SELECT (CASE WHEN range < 400000 THEN '1' ELSE 'secret' END)::INT AS n FROM range(500000)")).Message;

        Assert.Contains("after row", message);
        Assert.DoesNotContain("secret", message);
        Assert.Contains("cannot be converted", Refusal(() => Query(session, "SELECT 'secret'::INT")).Message);
        Assert.Contains("nothing", Refusal(() => Query(session, "SELECT nothing FROM range(1)")).Message);
    }

    [Fact]
    public void Cancelling_interrupts_a_query()
    {
        using var session = new DuckDbSession();
        using var cancellation = new CancellationTokenSource();
        using var source = Query(session, "FROM range(20000000)", null, cancellation.Token);
        cancellation.Cancel();

        Assert.ThrowsAny<OperationCanceledException>(() => source.Count());
    }

    [Fact]
    public void A_session_is_private_fetches_no_extensions_and_leaves_nothing_behind()
    {
        string folder;
        using (var session = new DuckDbSession(memoryLimitMiB: 100))
        {
            folder = session.Folder;
            const string Settings = "SELECT current_setting('autoinstall_known_extensions'), current_setting('autoload_known_extensions'), current_setting('temp_directory')";

            Assert.Equal($"False|False|{Path.Join(folder, "spill")}", Query(session, Settings).Drain()[1]);
            Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(folder) == (UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute));
        }

        Assert.False(Directory.Exists(folder));
    }

    private static TableSource Query(
        DuckDbSession session, string sql, Dictionary<string, object?>? parameters = null, CancellationToken cancellation = default)
    {
        var context = new SourceContext("sql");
        var blocks = new DuckDbQuery(session, context.Name, SqlText.AsSubquery(sql), parameters).Read(cancellation);
        return TableSource.From(new BlockRows(blocks.ToAsyncEnumerable(), context, cancellation), context);
    }
}
