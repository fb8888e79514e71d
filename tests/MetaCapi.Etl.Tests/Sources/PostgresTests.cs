using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

public sealed partial class PostgresTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    // A function in the select list yields its rows as they are asked for.
    private const string Endless = "SELECT generate_series(1, 1000000000000) AS id";

    [PostgresFact]
    public void Values_keep_their_meaning()
    {
        server.Execute("CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN price AS numeric(10, 2);");
        (string Sql, string Shown)[] values =
        [
            ("'02108'::char(7)", "02108"),
            ("12345678901234567", "12345678901234567"),
            ("7::int2", "7"),
            ("19.9::price", "19.90"),
            ("19.9::money", "19.90"),
            ("19.9::real", "19.9"),
            ("123456789012345678901234567890123::numeric", "123456789012345678901234567890123"),
            ("'NaN'::numeric", ""),
            ("true", "True"),
            ("'2026-03-02 13:00+01'::timestamptz", "2026-03-02 12:00:00Z"),
            ("'2026-03-02 13:00'::timestamp", "2026-03-02T13:00:00"),
            ("'2026-03-02'::date", "2026-03-02T00:00:00"),
            ("'infinity'::timestamptz", ""),
            ("NULL::jsonb", ""),
            ("'00000000-0000-0000-0000-00000000002a'::uuid", "00000000-0000-0000-0000-00000000002a"),
            ("'203.0.113.7'::inet", "203.0.113.7"),
            (@"'\xff00'::bytea", "ff00"),
            ("'glad'::mood", "glad"),
            ("'{\"id\": 12345678901234567}'::jsonb", "{\"id\": 12345678901234567}"),
            ("ARRAY['007', NULL]", "[\"007\",null]"),
            ("ARRAY[[1.10], [2.20]]", "[[1.10],[2.20]]"),
            ("(SELECT r FROM (SELECT 1 AS a) r)", "{\"a\":1}"),
        ];

        var rows = TableSource.OpenPostgres(server.Url, "SELECT " + string.Join(", ", values.Select((value, i) => $"{value.Sql} AS \"C {i}\""))).Drain();

        Assert.StartsWith("C 0|C 1|", rows[0]);
        Assert.Equal(values.Select(value => value.Shown), rows[1].Split('|'));
    }

    [PostgresFact]
    public void Every_form_of_connection_string_connects()
    {
        string[] forms =
        [
            server.ConnectionString,
            server.Url.Replace("postgres://", "postgresql://") + "?sslmode=disable&application_name=a%20b&connect_timeout=60",
            $"host=127.0.0.1 port={server.Port} user={PostgresServer.User} password='{PostgresServer.Password}' dbname=postgres",
        ];

        Assert.All(forms, form => Assert.Equal(["n", "1"], TableSource.OpenPostgres(form, "SELECT 1 AS n;").Drain()));
    }

    [PostgresFact]
    public void Parameters_stay_values_and_text_takes_the_type_of_its_place()
    {
        var parameters = new Dictionary<string, object?>
        {
            ["text"] = "'; DROP TABLE x; --",
            ["since"] = "2026-03-02T00:00:00Z",
            ["until"] = new DateTimeOffset(2026, 3, 4, 2, 0, 0, TimeSpan.FromHours(2)),
        };
        const string Query = """
            SELECT day, @text AS t FROM generate_series('2026-03-01Z'::timestamptz, '2026-03-09Z', '24 hours') day
            WHERE day > @since AND day <= @until ORDER BY day DESC -- newest first
            """;

        Assert.Equal(
            ["day|t", "2026-03-04 00:00:00Z|'; DROP TABLE x; --", "2026-03-03 00:00:00Z|'; DROP TABLE x; --"],
            TableSource.OpenPostgres(server.Url, Query, parameters).Drain());
    }

    [PostgresTheory]
    [InlineData("SELECT * FROM nowhere", "\"nowhere\" does not exist")]
    [InlineData("SELECT ('sec' || 'ret' || n)::int FROM generate_series(1, 2) n", "22P02")]
    [InlineData("SELECT (CASE WHEN n < 5000 THEN '1' ELSE 'sec' || 'ret' END)::int FROM generate_series(1, 6000) n", "after row 4999")]
    [InlineData("SELECT repeat('x', 20000000)", "limit of 16 MiB")]
    [InlineData("SELECT (repeat('[', 70) || repeat(']', 70))::json", "limit of 64 levels")]
    public void Errors_name_the_cause_and_no_value(string query, string cause)
    {
        var message = Refusal(() => TableSource.OpenPostgres(server.Url, query)).Message;

        Assert.Contains(cause, message);
        Assert.DoesNotContain("secret", message);
    }

    [PostgresFact]
    public void A_query_cannot_write()
    {
        server.Execute("CREATE SEQUENCE ids");

        Assert.Contains("read-only", Refusal(() => TableSource.OpenPostgres(server.Url, "SELECT nextval('ids')")).Message);
    }

    [PostgresFact]
    public void A_wrong_password_is_not_repeated()
    {
        var message = Refusal(() => TableSource.OpenPostgres(server.ConnectionString.Replace("pg-secret", "other-secret"), "SELECT 1")).Message;

        Assert.Contains("authentication failed", message);
        Assert.DoesNotContain("secret", message);
    }

    [Theory]
    [InlineData("postgres://me:se/cret@127.0.0.1/db")]
    [InlineData("Host=127.0.0.1;Password=se;cret=1")]
    [InlineData("Host=127.0.0.1;Port=secret")]
    [InlineData("Password=secret")]
    [InlineData("secret")]
    public void A_malformed_connection_string_is_not_repeated(string text)
    {
        using var closed = new ClosedPort();

        var message = Refusal(() => TableSource.OpenPostgres(text.Replace("127.0.0.1", $"127.0.0.1:{closed.Port}"), "SELECT 1")).Message;

        Assert.StartsWith("PostgreSQL: The connection string ", message);
        Assert.DoesNotContain("cret", message);
    }

    // The year 60480 is where a count of 100 ns overflows 64 bits and lands in our own time.
    [PostgresTheory]
    [InlineData("'20260-01-01'::timestamp")]
    [InlineData("'60480-01-01'::timestamp")]
    [InlineData("'60480-01-01Z'::timestamptz")]
    [InlineData("'10000-01-01'::date")]
    [InlineData("'0044-03-15 BC'::date")]
    [InlineData("'0044-03-15 12:00Z BC'::timestamptz")]
    [InlineData("'Infinity'::numeric")]
    public void An_unreadable_value_fails_its_cell_alone(string value)
    {
        using var source = TableSource.OpenPostgres(server.Url, $"SELECT 1 AS before, {value} AS odd, 'x' AS after");

        var row = source.Select(row => (Show(row), row.Problem is null ? row[1].Kind : default)).Single();

        Assert.Equal(("1||x", CellKind.Unreadable), row);
    }

    [PostgresFact]
    public void Bytes_that_are_not_text_fail_their_cell_alone()
    {
        server.Execute("CREATE DATABASE bytes ENCODING 'SQL_ASCII' TEMPLATE template0");
        var connection = server.Url + "?dbname=bytes&client_encoding=SQL_ASCII";

        Assert.Equal("|1", TableSource.OpenPostgres(connection, "SELECT chr(233), 1").Drain()[1]);
        Assert.Equal("é|1", TableSource.OpenPostgres(connection + "&encoding=latin1", "SELECT chr(233), 1").Drain()[1]);
    }

    [PostgresTheory]
    [InlineData("@shop_id", null)]
    [InlineData("@shop_id", "shopid")]
    [InlineData("ANY (ARRAY[@SHOP_ID])", "shop")]
    [InlineData("@shops.shop_id", "shops")]
    [InlineData("@1", "shop_id")]
    public void A_missing_parameter_is_refused_before_connecting(string mention, string? given)
    {
        using var proxy = new SilentProxy(server.Port);
        var parameters = given is null ? null : new Dictionary<string, object?> { [given] = 1 };
        var query = $"SELECT * FROM (VALUES (1), (2)) AS shops(shop_id) WHERE shop_id = {mention}";

        Assert.StartsWith("PostgreSQL: The query uses @", Refusal(() => TableSource.OpenPostgres(Through(proxy), query, parameters)).Message);
        Assert.Equal(0, proxy.Connections);
    }

    [PostgresTheory]
    [InlineData("shop_id = @SHOP_ID")]
    [InlineData("shop_id=:shop_id")]
    [InlineData("shop_id - 1<@shop_id")]
    [InlineData(@"E'it''s \' ' <> '' AND shop_id = @shop_id")]
    public void A_given_parameter_is_never_left_for_an_absolute_value(string condition)
    {
        var parameters = new Dictionary<string, object?> { ["@shop_id"] = 1, ["unused"] = "x" };
        var query = $"SELECT * FROM (VALUES (1), (2)) AS shops(shop_id) WHERE {condition}";

        Assert.Equal(["shop_id", "1"], TableSource.OpenPostgres(server.Url, query, parameters).Drain());
    }

    [PostgresFact]
    public void Rows_stream_and_stopping_early_does_not_fetch_the_rest()
    {
        using var source = TableSource.OpenPostgres(server.Url, Endless);

        Assert.Equal("3000", source.Select(Show).ElementAt(2999));
    }

    [PostgresFact]
    public void Cancelling_stops_the_query()
    {
        using var cancellation = new CancellationTokenSource();
        using var source = TableSource.OpenPostgres(server.Url, Endless, cancellationToken: cancellation.Token);
        cancellation.Cancel();

        Assert.ThrowsAny<OperationCanceledException>(() => source.Count());
    }

    [PostgresFact]
    public void A_lost_connection_is_an_error_and_not_the_end()
    {
        using var source = TableSource.OpenPostgres(server.Url + "?application_name=doomed", Endless);
        server.Execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'doomed'");

        Assert.Contains("after row", Assert.Throws<SourceException>(() => source.Count()).Message);
    }
}
