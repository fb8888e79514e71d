using static MetaCapi.Etl.Tests.Sources.Tables;

namespace MetaCapi.Etl.Tests.Sources;

/// <summary>A server that is silent or busy, and a reader that is slow.</summary>
public sealed partial class PostgresTests
{
    private const string Impatient = "&silence_timeout=1";
    private const string NeverGivesUp = "&silence_timeout=0&connect_timeout=0";

    /// <summary>Only a hang takes this long.</summary>
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(2);

    [PostgresFact]
    public async Task Silence_while_connecting_is_an_error()
    {
        using var proxy = new SilentProxy(server.Port) { SilentAtByte = 1 };

        var error = await OnThread(() => Refusal(() => TableSource.OpenPostgres(Through(proxy) + "&connect_timeout=1", "SELECT 1")));

        Assert.Equal("PostgreSQL: The server did not answer in time.", error.Message);
    }

    [PostgresTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Silence_in_mid_stream_is_an_error(bool sparesNewConnections)
    {
        using var proxy = new SilentProxy(server.Port) { SilentAtByte = 400_000, SparesNewConnections = sparesNewConnections };

        var error = await OnThread(() => Refusal(() => TableSource.OpenPostgres(Through(proxy) + Impatient + "&connect_timeout=2", Endless)));

        Assert.Matches(@"^PostgreSQL, after row \d+: The connection went silent", error.Message);
    }

    [PostgresTheory]
    [InlineData("SELECT pg_cancel_backend(pid)")]
    [InlineData("SELECT pg_terminate_backend(pid)")]
    public async Task Silence_before_the_first_row_is_an_error_once_the_server_stops_working(string stop)
    {
        using var proxy = new SilentProxy(server.Port) { SparesNewConnections = true };
        var reading = OnThread(() => Refusal(() => TableSource.OpenPostgres(Through(proxy) + Impatient, "SELECT pg_sleep(600)::text")));
        await server.UntilAsync($"SELECT count(*) = 1 {Sessions(proxy)} AND wait_event = 'PgSleep'");

        proxy.FallSilent();
        server.Execute($"{stop} {Sessions(proxy)} AND wait_event = 'PgSleep'");

        Assert.StartsWith("PostgreSQL: The connection went silent", (await reading).Message);
    }

    [PostgresTheory]
    [InlineData("busy", -1)]
    [InlineData("busy_and_alone", 1)]
    public async Task A_busy_server_is_waited_for_even_if_it_takes_no_second_connection(string name, int connectionLimit)
    {
        server.Execute($"CREATE ROLE {name} LOGIN PASSWORD 'x' CONNECTION LIMIT {connectionLimit}");
        server.Execute($"""
            CREATE TABLE {name} (id int); GRANT SELECT ON {name} TO {name};
            CREATE FUNCTION {name}() RETURNS int LANGUAGE plpgsql AS $$
            BEGIN WHILE NOT EXISTS (SELECT FROM {name}) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN 7; END $$
            """);
        using var proxy = new SilentProxy(server.Port);
        var reading = OnThread(() => TableSource.OpenPostgres(Through(proxy) + Impatient + $"&user={name}&password=x", $"SELECT {name}() AS n").Drain());

        // Each further connection asks how the first is doing.
        while (proxy.Connections < 4 && !reading.IsCompleted)
        {
            await Task.Delay(20);
        }

        server.Execute($"INSERT INTO {name} VALUES (1)");

        Assert.Equal(["n", "7"], await reading);
    }

    [PostgresTheory]
    [InlineData(1)]
    [InlineData(400_000)]
    public async Task Cancelling_needs_no_answer_from_the_server(int silentAtByte)
    {
        using var proxy = new SilentProxy(server.Port) { SilentAtByte = silentAtByte };
        using var cancellation = new CancellationTokenSource();
        var reading = OnThread(() => TableSource.OpenPostgres(Through(proxy) + NeverGivesUp, Endless, cancellationToken: cancellation.Token).Drain());
        await proxy.FellSilent.WaitAsync(Hang);

        await cancellation.CancelAsync().WaitAsync(Hang);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
    }

    [PostgresFact]
    public async Task Cancelling_before_the_first_row_needs_no_answer_from_the_server()
    {
        using var proxy = new SilentProxy(server.Port);
        using var cancellation = new CancellationTokenSource();
        var reading = OnThread(() => TableSource.OpenPostgres(Through(proxy) + NeverGivesUp, "SELECT pg_sleep(600)::text", null, cancellation.Token));
        await server.UntilAsync($"SELECT count(*) = 1 {Sessions(proxy)} AND wait_event = 'PgSleep'");
        proxy.FallSilent();

        await cancellation.CancelAsync().WaitAsync(Hang);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
    }

    [PostgresFact]
    public async Task Closing_needs_no_answer_from_the_server()
    {
        using var proxy = new SilentProxy(server.Port) { SilentAtByte = 400_000 };
        var source = TableSource.OpenPostgres(Through(proxy) + NeverGivesUp, Endless);
        proxy.FallSilent();

        Assert.Equal(["1"], await OnThread(() =>
        {
            using (source)
            {
                return source.Select(Show).Take(1).ToList();
            }
        }));
    }

    [PostgresFact]
    public async Task Cancelling_ends_the_work_on_the_server()
    {
        using var proxy = new SilentProxy(server.Port);
        using var cancellation = new CancellationTokenSource();
        var reading = OnThread(() => TableSource.OpenPostgres(Through(proxy), "SELECT pg_sleep(600)::text", cancellationToken: cancellation.Token));
        await server.UntilAsync($"SELECT count(*) = 1 {Sessions(proxy)} AND wait_event = 'PgSleep'");

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading);
        await server.UntilAsync($"SELECT count(*) = 0 {Sessions(proxy)}");
    }

    // The longest result is far more than the buffers of the two sockets hold.
    [PostgresTheory]
    [InlineData(3, 0)]
    [InlineData(1024, 1024)]
    [InlineData(30_000, 1)]
    public async Task A_stalled_reader_holds_no_lock_and_no_session_that_could_time_out(int rows, int stallAfter)
    {
        var table = $"stalled_{rows}";
        server.Execute($"CREATE TABLE {table} AS SELECT generate_series(1, {rows}) AS id");
        using var source = TableSource.OpenPostgres($"{server.Url}?application_name={table}", $"SELECT id, repeat('x', 1000) FROM {table} ORDER BY id");
        using var reader = source.GetEnumerator();
        var ids = new List<object?>();
        while (ids.Count < stallAfter && reader.MoveNext())
        {
            ids.Add(reader.Current[0].ToObject());
        }

        await server.UntilAsync($"SELECT count(*) = 0 FROM pg_stat_activity WHERE application_name = '{table}'");
        server.Execute($"SET lock_timeout = '1s'; ALTER TABLE {table} ADD note text");
        while (reader.MoveNext())
        {
            ids.Add(reader.Current[0].ToObject());
        }

        Assert.Equal(Enumerable.Range(1, rows).Select(id => (object)(long)id), ids);
    }

    [PostgresFact]
    public void A_slow_statement_still_times_out() =>
        Assert.Contains("statement timeout", Refusal(() => TableSource.OpenPostgres(
            server.Url + "?options=-c%20statement_timeout%3D500", "SELECT pg_sleep(0.001)::text FROM generate_series(1, 100000)")).Message);

    [PostgresTheory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task With_no_room_to_read_ahead_the_server_waits_and_that_is_not_silence(int megabytes)
    {
        var name = $"no_room_{megabytes}";
        var connection = $"{server.Url}?application_name={name}&read_ahead_mb={megabytes}{Impatient}";
        using var source = TableSource.OpenPostgres(connection, "SELECT n, repeat(n::text, n) FROM generate_series(1, 4000) n");
        await server.UntilAsync($"""
            SELECT count(*) = 1 FROM pg_stat_activity
            WHERE application_name = '{name}' AND wait_event = 'ClientWrite' AND query_start < now() - interval '1.5 seconds'
            """);

        Assert.Equal(Enumerable.Range(1, 4000).Select(n => $"{n}|{string.Concat(Enumerable.Repeat($"{n}", n))}"), source.Select(Show));
    }

    private static Task<T> OnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(Hang);

    private static string Sessions(SilentProxy proxy) => $"FROM pg_stat_activity WHERE application_name = 'proxy{proxy.Port}'";

    private string Through(SilentProxy proxy) => $"{server.Url}?port={proxy.Port}&application_name=proxy{proxy.Port}";
}
