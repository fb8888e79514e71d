using System.Globalization;
using System.Text.Json;
using MetaCapi.Dynamic;
using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Etl.Tests.Sources;
using MetaCapi.Testing;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>Random orders in each kind of source give the same events with SQL as without, and money comes out as <see cref="decimal"/> has it.</summary>
public sealed class SameEventsTests(PostgresServer server) : IClassFixture<PostgresServer>, IDisposable
{
    private const string Columns = "id,email,paid,zip,price,sale,quantity,rate";

    private const string Mapping = """
        settings: {timezone: Europe/Berlin}
        event_name: Purchase
        event_time: {source: paid}
        event_id: {source: id}
        action_source: email
        user_data: {em: {source: email}, zp: {source: zip}}
        custom_data: {value: {source: price}, currency: USD, sale: {source: sale}, num_items: {source: quantity}, rate: {source: rate}}
        """;

    private const string Arithmetic = """
        SELECT id, coalesce(sale, price), CASE WHEN sale < price THEN price - sale ELSE price + rate END, price * quantity * rate,
               coalesce(round(sale * rate, 2), price), sum(price * quantity) OVER (ORDER BY id), (price >= 500.25)::INT
        FROM (SELECT id, price{0} AS price, sale{0} AS sale, quantity{0} AS quantity, rate{0} AS rate FROM input) ORDER BY id
        """;

    private static readonly Lazy<IEventMapper<TableRow>> Mapper = new(() => MappingCompiler.Compile(Mapping, Columns.Split(',')));

    private readonly TestFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("csv")]
    [InlineData("json")]
    [InlineData("jsonl")]
    [InlineData("xlsx")]
    [InlineData("parquet")]
    [InlineData("parquet of floats")]
    [InlineData("own")]
    public Task Sql_changes_nothing(string kind) => CheckAsync(kind);

    [PostgresTheory]
    [InlineData("numeric(14, 4)")]
    [InlineData("numeric")]
    public Task Sql_changes_nothing_in_postgres(string type) => CheckAsync(type);

    [PostgresFact]
    public async Task The_manuals_query_sends_an_order_whose_lines_come_late()
    {
        using var rig = new JobRig();
        var query = Repository.Read("docs/jobs.md").Split("### After a watermark")[1].Split("```")[1]["sql".Length..].ReplaceLineEndings(" ");
        rig.Folder.Write("m.capi.yaml", JobRig.Mapping.Replace("source: at", "source: paid_at").Replace("source: id", "source: order_id"));
        var job = $"source: {{postgres: '{server.Url}', query: \"{query}\", watermark: changed_at}}\nstate: s.db{JobRig.Tail}";
        server.Execute($"""
            CREATE TABLE orders (order_id int PRIMARY KEY, email text, status text, paid_at timestamptz, updated_at timestamptz);
            CREATE TABLE lines (order_id int, price numeric, quantity int, updated_at timestamptz);
            INSERT INTO orders SELECT i, 'a@example.com', 'paid', t, t FROM (VALUES (1, '{JobRig.Time(1)}'::timestamptz), (2, '{JobRig.Time(2)}')) v(i, t);
            INSERT INTO lines VALUES (2, 5, 1, '{JobRig.Time(2)}');
            """);

        await rig.RunAsync(job);
        server.Execute($"INSERT INTO lines VALUES (1, 20, 2, '{JobRig.Time(0)}'), (1, 60, 1, '{JobRig.Time(3)}')");
        await rig.RunAsync(job);

        Assert.Equal([5m, 100m], rig.Sandbox.Events.Select(sent => sent.Json.GetProperty("custom_data").GetProperty("value").GetDecimal()));
    }

    // Runs differ in what their sale prices show of the column's scale: nothing, whole numbers, or cents.
    private static Order[] OrdersOf(int seed)
    {
        var random = new Random(seed);
        var start = DateTime.SpecifyKind(DateTime.UtcNow.Date.AddDays(-2), DateTimeKind.Unspecified);
        decimal Amount() => random.NextInt64(1, (long)Math.Pow(10, random.Next(2, 12))) / 100m;
        decimal? Sale() => seed == 0 || random.Next(2) == 0 ? null : decimal.Round(Amount(), seed == 1 ? 0 : 2);
        return [.. Enumerable.Range(1000, 40).Select(id => new Order(
            id, start.AddSeconds(random.Next(86_400)), $"{random.Next(100_000):00000}", Amount(), Sale(),
            random.Next(1, 50), random.Next(1, 20_000) / 10_000m))];
    }

    private static string Text(object? value) => value is DateTime clock ? $"{clock:s}" : Convert.ToString(value, CultureInfo.InvariantCulture)!;

    private static string Select(Order[] orders, string money) =>
        $"SELECT id::BIGINT AS id, email, paid::TIMESTAMP AS paid, zip, price::{money} AS price, sale::{money} AS sale, quantity::INT AS quantity, "
        + $"rate::{money} AS rate FROM (VALUES "
        + string.Join(", ", orders.Select(order => $"({string.Join(", ", order.Values.Select(value => value is null ? "NULL" : $"'{Text(value)}'"))})"))
        + $") AS t({Columns})";

    private static string JsonOf(Order order) => JsonSerializer.Serialize(Columns.Split(',').Zip(order.Values).ToDictionary());

    private static async Task<string[]> EventsAsync(TableSource rows)
    {
        using var closes = rows;
        await using var sandbox = new CapiSandbox(new SandboxOptions());
        using var http = new HttpClient(sandbox.CreateHandler());
        using var client = new CapiClient(new CapiOptions { PixelId = "1", AccessToken = "test-token", Endpoint = new Uri("http://127.0.0.1") }, http);
        await client.SendAsync(rows, Mapper.Value);
        return [.. sandbox.Events.Select(sent => sent.Json.GetRawText()).Order(StringComparer.Ordinal)];
    }

    private async Task CheckAsync(string kind)
    {
        for (var seed = 0; seed < 3; seed++)
        {
            var orders = OrdersOf(seed);
            var open = Write(kind, orders);
            var events = await EventsAsync(open());

            Assert.Equal(orders.Length, events.Length);
            Assert.Equal(events, await EventsAsync(TableTransform.FromSql("SELECT * FROM input").Apply(open())));
            Assert.Equal(events, await EventsAsync(TableTransform.FromSql("SELECT DISTINCT * FROM input").Apply(open())));

            var sql = TableTransform.FromSql(Arithmetic.Replace("{0}", kind == "csv" ? "::DECIMAL(24, 4)" : ""));
            var found = sql.Apply(open()).Drain()[1..]
                .Select(row => row.Split('|').Select(cell => decimal.Parse(cell, CultureInfo.InvariantCulture)).ToArray());
            Assert.Equal(orders.Select(order => order.Results(orders)), found);
        }
    }

    private Func<TableSource> Write(string kind, Order[] orders)
    {
        if (kind.StartsWith("numeric", StringComparison.Ordinal))
        {
            return () => TableSource.OpenPostgres(server.Url, Select(orders, kind));
        }

        if (kind == "own")
        {
            SourceColumn[] columns =
            [
                new("id", ColumnType.WholeNumber), new("email", ColumnType.Text), new("paid", ColumnType.LocalTime), new("zip"),
                ListedSource.Money("price", 12, 2), ListedSource.Money("sale"), new("quantity"), ListedSource.Money("rate", 5, 4),
            ];
            return new ListedSource(columns, [.. orders.Select(order => order.Values)]).Open;
        }

        var path = kind switch
        {
            "csv" => _folder.Write("a.csv", string.Join('\n', orders.Select(order => string.Join(',', order.Values.Select(Text))).Prepend(Columns))),
            "json" => _folder.Write("a.json", $"[{string.Join(',', orders.Select(JsonOf))}]"),
            "jsonl" => _folder.Write("a.jsonl", string.Join('\n', orders.Select(JsonOf))),
            "xlsx" => new SampleWorkbook().Sheet("S", [[.. Columns.Split(',')], .. orders.Select(order => order.Values)]).Save(_folder.PathOf("a.xlsx")),
            _ => SampleParquet.Write(_folder.PathOf("a.parquet"), Select(orders, kind == "parquet" ? "DECIMAL(14, 4)" : "DOUBLE")),
        };
        return () => TableSource.Open(path);
    }

    private sealed record Order(int Id, DateTime Paid, string Zip, decimal Price, decimal? Sale, int Quantity, decimal Rate)
    {
        public object?[] Values => [Id, $"user{Id}@example.com", Paid, Zip, Price, Sale, Quantity, Rate];

        public decimal[] Results(Order[] all) =>
        [
            Id,
            Sale ?? Price,
            Sale < Price ? Price - Sale.Value : Price + Rate,
            Price * Quantity * Rate,
            Sale is { } sale ? decimal.Round(sale * Rate, 2, MidpointRounding.AwayFromZero) : Price,
            all.Where(order => order.Id <= Id).Sum(order => order.Price * order.Quantity),
            Price >= 500.25m ? 1 : 0,
        ];
    }
}
