using System.Collections;
using System.Data;
using System.Data.Common;
using System.Text.Json;
using MetaCapi.Testing;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Compiler.Tests;

public sealed class UntypedRowTests
{
    private const string Expected = """{"event_name":"Lead","event_time":1772452800,"event_id":"7","action_source":"other","user_data":{"anon_id":"7","em":"H(ann@example.com)"},"custom_data":{"net_revenue":19.9,"content_ids":["P","Q"]}}""";

    private static readonly string Mapping = Yaml.With(
        "user_data.em: { source: buyer.email }", "custom_data.net_revenue: { source: net_total }", "custom_data.content_ids: { source: skus, transform: upper }");

    private static readonly Mappers<DbDataReader> ForReader = Hosts.Compile<DbDataReader>(Mapping);
    private static readonly Mappers<JsonElement> ForJson = Hosts.Compile<JsonElement>(Mapping);
    private static readonly Mappers<IReadOnlyDictionary<string, object>> ForDictionary = Hosts.Compile<IReadOnlyDictionary<string, object>>(Mapping);
    private static readonly Mappers<TableRow> ForTable = Hosts.Compile<TableRow>(Mapping);

    private static readonly string[] Columns = ["Net Total", "ID", "at", "buyer.email", "skus"];
    private static readonly string[] Cells = ["19.90", "7", "2026-03-02 12:00", "Ann@Example.com", """["p","q"]"""];

    [Fact]
    public void Every_kind_of_row_gives_the_same_event()
    {
        using var table = new DataTable();
        object[] values = [19.90m, (short)7, Outcome.Noon, "Ann@Example.com", new[] { "p", "q" }];
        table.Columns.AddRange([.. Columns.Zip(values, (name, value) => new DataColumn(name, value.GetType()))]);
        table.Rows.Add(values);
        using var reader = table.CreateDataReader();
        reader.Read();

        Outcome[] outcomes =
        [
            ForReader.Map(reader),
            ForJson.Map(JsonElement.Parse("""{"netTotal":19.90,"id":7,"at":1772452800,"buyer":{"Email":"Ann\u0040Example.com"},"skus":["p","q"]}""")),
            ForDictionary.Map(Columns.Zip(values).ToDictionary()),
            ForDictionary.Map(new Dictionary<string, object> { ["net_total"] = 19.9, ["id"] = 7L, ["at"] = Outcome.Noon.UtcDateTime, ["buyer"] = new Hashtable { ["email"] = "ann@example.com" }, ["skus"] = new List<char> { 'p', 'q' } }),
            Hosts.Compile<Dictionary<string, string>>(Mapping).Map(Columns.Zip(Cells).ToDictionary()),
            ForTable.Map(new TextRow(Columns, Cells)),
        ];

        Assert.All(outcomes, outcome => Assert.Equal(Outcome.WithHashes(Expected), outcome.Json));
    }

    [Fact]
    public async Task A_query_is_sent_whatever_type_each_of_its_cells_has()
    {
        await using var connection = new SqliteConnection("Data Source=:memory:");
        connection.Open();
        await using var query = new SqliteCommand("""
            SELECT 1 AS id, 1772452800 AS at, 5 AS net_total, '{"email":"a@example.com"}' AS buyer, NULL AS skus
            UNION ALL SELECT 'b', '2026-03-02 12:00', 5.75, NULL, 'p'
            """, connection);
        await using var sandbox = new CapiSandbox(new SandboxOptions { TimeProvider = Outcome.Clock });
        using var client = ClientOf(sandbox);
        var mapper = ForReader.Generated;

        await using DbDataReader reader = await query.ExecuteReaderAsync();
        var summary = await client.SendAsync(reader.AsRows(), mapper);

        Assert.Equal(2, summary.EventsReceived);
        Assert.Equal(["""{"net_revenue":5}""", """{"net_revenue":5.75,"content_ids":["P"]}"""], sandbox.Events.Select(stored => stored.Json.GetProperty("custom_data").GetRawText()));
    }

    [Fact]
    public void Columns_are_bound_once_for_each_source()
    {
        foreach (var mapper in ForTable.Both)
        {
            var (columns, reversed) = (new CountedNames(Columns), Enumerable.Reverse(Columns).ToArray());
            using var batch = new EventBatch(Outcome.Clock);
            batch.TryAdd(mapper, new TextRow(columns, Cells), out _);
            var reads = columns.Reads;

            batch.Clear();
            batch.TryAdd(mapper, new TextRow(columns, Cells), out _);
            batch.TryAdd(mapper, new TextRow(reversed, [.. Enumerable.Reverse(Cells)]), out _);

            Assert.NotEqual(0, reads);
            Assert.Equal(reads, columns.Reads);
            Assert.Equal(Outcome.WithHashes($"[{Expected},{Expected}]"), System.Text.Encoding.UTF8.GetString(batch.Complete().Span));
        }
    }

    [Fact]
    public void A_missing_or_ambiguous_column_is_one_error_that_leaves_the_batch_usable()
    {
        foreach (var mapper in ForTable.Both)
        {
            using var batch = new EventBatch(Outcome.Clock);

            var error = Assert.Throws<MappingException>(() => batch.TryAdd(mapper, new TextRow(["net_totl", "ID", "Id", "at", "buyer", "skus"]), out _));

            Assert.Equal("'id' fits both 'ID' and 'Id'. Spell it exactly as one of them. There is no column 'net_total'. Did you mean 'net_totl'?", error.Message);
            Assert.True(batch.TryAdd(mapper, new TextRow(Columns, Cells), out _));
            Assert.Equal(1, JsonElement.Parse(batch.Complete().Span).GetArrayLength());
        }
    }

    [Fact]
    public async Task A_misspelt_column_stops_a_send_before_any_request()
    {
        using var table = new DataTable();
        table.Columns.AddRange([.. Columns.Select(name => new DataColumn(name.Replace("skus", "skuz")))]);
        table.Rows.Add(Cells);
        var keyed = Columns.Select(name => name.Replace("skus", "skuz")).Zip(Cells.Cast<object>()).ToDictionary();
        await using var sandbox = new CapiSandbox(new SandboxOptions { TimeProvider = Outcome.Clock });
        using var client = ClientOf(sandbox);
        Func<Task>[] sends =
        [
            () => client.SendAsync(table.CreateDataReader().AsRows(), ForReader.Generated),
            () => client.SendAsync([keyed], ForDictionary.Generated),
            () => client.SendAsync([JsonSerializer.SerializeToElement(keyed)], ForJson.Compiled),
        ];

        foreach (var send in sends)
        {
            Assert.Equal("There is no column 'skus'. Did you mean 'skuz'?", (await Assert.ThrowsAsync<MappingException>(send)).Message);
        }

        Assert.Equal(0, sandbox.RequestCount);
    }

    [Fact]
    public async Task A_key_that_no_row_has_is_a_missing_value_in_json_but_an_error_in_dictionaries()
    {
        var row = new Dictionary<string, object> { ["id"] = 1, ["at"] = 1772452800, ["buyer"] = null, ["net_total"] = 1 };
        await using var sandbox = new CapiSandbox(new SandboxOptions { TimeProvider = Outcome.Clock });
        using var client = ClientOf(sandbox);

        Assert.Equal(1, (await client.SendAsync([JsonSerializer.SerializeToElement(row)], ForJson.Generated)).EventsReceived);
        Assert.StartsWith("There is no column 'skus'.", (await Assert.ThrowsAsync<MappingException>(() => client.SendAsync([row], ForDictionary.Generated))).Message);
        Assert.Equal(2, (await client.SendAsync([row, new Dictionary<string, object>(row) { ["skus"] = "p" }], ForDictionary.Generated)).EventsReceived);
    }

    [Fact]
    public void A_malformed_row_fails_alone()
    {
        var deep = JsonElement.Parse($$"""{"id":1,"at":1772452800,"x":{{new string('[', 70)}}{{new string(']', 70)}},"skus":"p"}""", new JsonDocumentOptions { MaxDepth = 100 });

        ForJson.Map(JsonElement.Parse("[1]")).Has("", "error : the row is not a JSON object");
        ForJson.Map(JsonElement.Parse("""{"Id":1,"ID":2,"at":1772452800}""")).Has("", "error event_id: two keys match 'id' equally");
        ForJson.Map(deep).Has("", "error event_time: its JSON is nested deeper than the limit of 64 levels");
        ForTable.Map(new TextRow(Columns) { Flaw = "it has 2 fields, not 5" }).Has("", "error : it has 2 fields, not 5");
        ForDictionary.Map(new Dictionary<string, object> { ["id"] = new object(), ["at"] = 1772452800 }).Has("", "error event_id: a value of type Object cannot be read");
    }

    [Fact]
    public void A_columns_spelling_settles_text_with_two_readings()
    {
        var outcome = ForTable.Map(new TextRow(Columns, "1,234", "7", "02/03/2026 12:00", null, null) { Spelling = Spelling.DayFirst | Spelling.DecimalComma });

        outcome.Has("event_time", "1772452800");
        outcome.Has("custom_data.net_revenue", "1.234");
    }

    private static CapiClient ClientOf(CapiSandbox sandbox) =>
        new(new CapiOptions { PixelId = "1", AccessToken = "token", Endpoint = sandbox.Endpoint, TimeProvider = Outcome.Clock }, new HttpClient(sandbox.CreateHandler()));

    private sealed class CountedNames(string[] names) : IReadOnlyList<string>
    {
        public int Reads { get; private set; }

        public int Count => names.Length;

        public string this[int index] => Read()[index];

        public IEnumerator<string> GetEnumerator() => Read().AsEnumerable().GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

        private string[] Read()
        {
            Reads++;
            return names;
        }
    }
}
