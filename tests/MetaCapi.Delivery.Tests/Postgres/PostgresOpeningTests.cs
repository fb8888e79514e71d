using System.Text;
using System.Transactions;
using MetaCapi.Etl;
using MetaCapi.Postgres;
using static MetaCapi.Delivery.Tests.StoreAssert;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class PostgresOpeningTests(PostgresServer server)
{
    private readonly TestSchema _schema = new(server);

    [PostgresTheory]
    [InlineData("read committed")]
    [InlineData("serializable")]
    public async Task Many_that_start_at_once_make_one_store(string isolation)
    {
        var connection = $"{_schema.ConnectionString};Options=-c default_transaction_isolation={isolation.Replace(" ", "\\ ")}";
        var keys = Stores.Keys(200);

        await Task.WhenAll(Enumerable.Range(0, 12).Select(worker => Task.Run(async () =>
        {
            using var store = await PostgresStore.OpenAsync(connection);
            await store.WriteRecordAsync($"worker {worker}", "started");
            await store.Ledger.AddAsync(keys);
        })));

        Assert.Equal("1 12 200", _schema.Query("""
            SELECT concat_ws(' ', (SELECT count(*) FROM metacapi_version), (SELECT count(*) FROM metacapi_records), (SELECT count(*) FROM metacapi_ledger))
            """));
    }

    [PostgresFact]
    public async Task The_manuals_rights_are_enough_for_a_store_that_exists()
    {
        var role = _schema.AddRole();
        await FailsAsync("may not create them. Grant CREATE", () => PostgresStore.OpenAsync(role));
        await _schema.CreateTablesAsync();
        await FailsAsync("SELECT, INSERT, UPDATE and DELETE", () => PostgresStore.OpenAsync(role));

        var grants = Repository.Read("docs/stores.md").Split("```sql\n")[1].Split("```")[0];
        _schema.Query(grants.Replace("capi_state", _schema.Name).Replace("capi_jobs", _schema.Name));

        await StoreChecks.RunAsync(async () => await PostgresStore.OpenAsync(role), store => ((PostgresStore)store).Outbox);
    }

    [PostgresTheory]
    [InlineData("UPDATE metacapi_version SET version = 2; DROP TABLE metacapi_locks", "A newer MetaCapi wrote it (version 2")]
    [InlineData("DELETE FROM metacapi_version", "names no version")]
    [InlineData("DROP TABLE metacapi_version, metacapi_ledger", "but no metacapi_version")]
    public async Task A_store_of_a_later_or_unknown_version_is_refused_and_left_as_it_is(string change, string words)
    {
        await _schema.CreateTablesAsync();
        _schema.Query(change);
        var everything = $"SELECT schema_to_xml('{_schema.Name}', true, false, '')::text";
        var before = _schema.Query(everything);

        await FailsAsync(words, () => _schema.OpenAsync());

        Assert.Equal(before, _schema.Query(everything));
    }

    [PostgresFact]
    public async Task A_store_of_version_1_opens_whole()
    {
        server.Execute(Repository.Read("tests/MetaCapi.Delivery.Tests/fixtures/postgres-store-v1.sql"));
        var forEver = new PostgresStoreOptions { LedgerRetention = TimeSpan.MaxValue };
        using var store = await PostgresStore.OpenAsync($"{server.ConnectionString};Search Path=store_v1", forEver);

        await store.Ledger.AddAsync(Stores.Keys(1));
        var found = new bool[3];
        Guid[] keys = [new("00112233-4455-6677-8899-aabbccddeeff"), new("ffeeddcc-bbaa-9988-7766-554433221100"), Guid.Empty];
        await store.Ledger.FindAsync(keys, found);
        Assert.Equal([true, true, false], found);
        Assert.Equal(new Dictionary<string, string> { ["orders/position"] = "2026-03-02T12:00:00Z", ["orders/Köln"] = "{}" }, await store.ReadRecordsAsync(""));

        await store.Outbox.AddAsync("111", ["new"u8.ToArray()]);
        var events = (await store.Outbox.ReadAsync("111", 0, 10)).Select(stored => (stored.Id, Encoding.UTF8.GetString(stored.Json.Span)));
        Assert.Equal([(2, """{"event_id":"b"}"""), (4L, "new")], events);
        Assert.Equal(1, await store.Outbox.CountAsync("222"));

        // The dump has a lapsed lease and a crashed run's lock. A run of that version takes the advisory lock with this number.
        Assert.NotNull(await store.Outbox.TryLeaseAsync("111", Stores.Minute));
        await using var held = await store.LockAsync("orders");
        Assert.Equal(false, _schema.Query("SELECT pg_try_advisory_lock(2897185571013320506)"));
    }

    [PostgresFact]
    public async Task Each_schema_is_a_store_of_its_own_whatever_its_name()
    {
        _schema.Query(""" CREATE SCHEMA "It's $1; ""Odd"" @name" """);
        using var plain = await _schema.OpenAsync();
        var searchPath = Uri.EscapeDataString($"""-c search_path="It's\ $1;\ ""Odd""\ @name",{_schema.Name}""");
        using var odd = await PostgresStore.OpenAsync($"{server.Url}?options={searchPath}");

        await plain.WriteRecordAsync("whose", "plain");
        await using var first = await plain.LockAsync("job");
        await using var second = await odd.LockAsync("job");

        Assert.Empty(await odd.ReadRecordsAsync(""));
    }

    [PostgresTheory]
    [InlineData("Password=pg-secret-wrong", "refused the user name or password")]
    [InlineData("Database=nowhere", "The database does not exist")]
    [InlineData("Search Path=nowhere", "Create the schema")]
    [InlineData("pg-secret=1", "connection string")]
    [InlineData("Maximum Pool Size=1;Minimum Pool Size=2", "setting")]
    public Task A_wrong_setting_is_named_without_the_password(string setting, string words) =>
        FailsAsync(words, () => PostgresStore.OpenAsync($"{server.ConnectionString};{setting}"));

    [PostgresTheory]
    [InlineData("127.0.0.1")]
    [InlineData("127.0.0.1,127.0.0.1")]
    public Task A_server_that_is_not_there_is_reported(string hosts) =>
        FailsAsync("Check the host and port", () => PostgresStore.OpenAsync($"{server.ConnectionString};Host={hosts};Port={Loopback.FreePort()}"));

    [PostgresFact]
    public async Task Of_several_hosts_the_one_that_answers_is_used()
    {
        using var store = await PostgresStore.OpenAsync($"{_schema.ConnectionString};Host=127.0.0.1:{Loopback.FreePort()},127.0.0.1:{server.Port}");

        await using var held = await store.LockAsync("job");
        await store.WriteRecordAsync("a", "1");

        Assert.Equal("1", _schema.Query("SELECT value FROM metacapi_records"));
    }

    [PostgresFact]
    public async Task Text_that_PostgreSQL_cannot_store_is_refused_and_the_store_goes_on()
    {
        using var store = await _schema.OpenAsync();

        await FailsAsync("U+0000", () => store.WriteRecordAsync("a", "pg-secret\0").AsTask());
        await FailsAsync("not valid Unicode", () => store.WriteRecordAsync("a", "pg-secret\ud800").AsTask());
        await FailsAsync("too long", () => store.WriteRecordAsync(string.Concat(Stores.Keys(200)), "1").AsTask());

        Assert.Empty(await store.ReadRecordsAsync(""));
    }

    [PostgresFact]
    public async Task A_write_is_durable_whatever_the_server_and_the_app_have_set()
    {
        using var store = await PostgresStore.OpenAsync($"{_schema.ConnectionString};Options=-c synchronous_commit=off");
        _schema.Query("ALTER TABLE metacapi_records ADD COLUMN setting text DEFAULT current_setting('synchronous_commit')");

        using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
        {
            await store.WriteRecordAsync("a", "1");
        }

        Assert.Equal("on", _schema.Query("SELECT setting FROM metacapi_records"));
    }

    [PostgresFact]
    public async Task A_store_keeps_at_most_four_connections_and_none_once_it_is_closed()
    {
        var store = await _schema.OpenAsync();
        Task writes;
        using (_schema.Connect("BEGIN; LOCK metacapi_records"))
        {
            writes = Task.WhenAll(Enumerable.Range(0, 20).Select(number => store.WriteRecordAsync($"{number}", "1").AsTask()));
            await _schema.UntilWaitingAsync(sessions: 4);
        }

        await writes;
        Assert.Equal(4L, _schema.Query($"SELECT count(*) FROM {_schema.Sessions}"));

        await store.DisposeAsync();
        await _schema.UntilAsync($"NOT EXISTS (SELECT FROM {_schema.Sessions})");
        await Assert.ThrowsAsync<ObjectDisposedException>(() => store.ReadRecordsAsync("").AsTask());
    }
}
