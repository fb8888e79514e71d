using MetaCapi.Postgres;
using static MetaCapi.Delivery.Tests.StoreAssert;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class PostgresLedgerTests(PostgresServer server)
{
    private readonly TestSchema _schema = new(server);

    [PostgresFact]
    public async Task A_second_send_skips_what_the_first_delivered()
    {
        using var rig = new Rig(sandbox: options => options.Deduplicate = false);
        var (client, leads, mapper, connectionString) = (rig.Client, Rig.Leads(30), LeadMapper.Instance, _schema.ConnectionString);
        for (var run = 0; run < 2; run++)
        {
            await using var store = await PostgresStore.OpenAsync(connectionString);
            await using var running = await store.LockAsync("leads");
            var summary = await client.SendAsync(leads, mapper, new SendOptions { Ledger = store.Ledger }, running.Lost);

            Assert.Equal(run * 30, summary.RowsAlreadyDelivered);
        }

        Assert.Equal(Rig.Numbers(1, 30), rig.StoredRows);
    }

    /// <summary>In the order given, each would hold one end and wait for the middle, and then need the other's end.</summary>
    [PostgresFact]
    public async Task Batches_in_opposite_orders_do_not_deadlock()
    {
        using var store = await _schema.OpenAsync();
        var keys = Stores.Keys(3);
        Task adding;
        using (_schema.Connect($"BEGIN; INSERT INTO metacapi_ledger (key) VALUES ('{keys[1]}')"))
        {
            adding = Task.WhenAll(store.Ledger.AddAsync(keys).AsTask(), store.Ledger.AddAsync(new[] { keys[2], keys[1], keys[0] }).AsTask());
            await _schema.UntilWaitingAsync(sessions: 2);
        }

        await adding;

        Assert.Equal(3L, _schema.Query("SELECT count(*) FROM metacapi_ledger"));
    }

    [PostgresTheory]
    [InlineData(null, 63)]
    [InlineData(8, 8)]
    public async Task Keys_past_the_retention_go_in_parts_unless_they_are_confirmed_again(int? setting, int days)
    {
        using var store = await _schema.OpenAsync(setting is null ? null : new PostgresStoreOptions { LedgerRetention = TimeSpan.FromDays(days) });
        var (young, again) = (Guid.NewGuid(), Guid.NewGuid());
        _schema.Query($"""
            INSERT INTO metacapi_ledger SELECT gen_random_uuid(), now() - interval '{(days * 24) + 1} hours' FROM generate_series(1, 10005);
            INSERT INTO metacapi_ledger VALUES ('{young}', now() - interval '{(days * 24) - 1} hours'), ('{again}', now() - interval '1 year')
            """);

        await store.Ledger.AddAsync(new[] { again });
        Assert.Equal(7L, _schema.Query("SELECT count(*) FROM metacapi_ledger"));
        await store.Ledger.AddAsync(new[] { again });

        Assert.Equal(new[] { young, again }, _schema.Query("SELECT array_agg(key ORDER BY confirmed_at) FROM metacapi_ledger"));
    }

    [PostgresTheory]
    [InlineData("REVOKE INSERT ON metacapi_ledger FROM {role}", "permission denied for table metacapi_ledger")]
    [InlineData("REVOKE UPDATE ON metacapi_ledger FROM {role}", "permission denied for table metacapi_ledger")]
    [InlineData("ALTER ROLE {role} SET default_transaction_read_only = on", "read-only")]
    public async Task Nothing_is_sent_that_could_not_be_recorded(string change, string words)
    {
        using var rig = new Rig();
        using var store = await OpenAsRoleAsync(change);
        var recording = new SendOptions { Ledger = store.Ledger };

        var stop = await Assert.ThrowsAsync<CapiException>(() => rig.Client.SendAsync(Rig.Leads(3), LeadMapper.Instance, recording));

        Assert.Contains(words, stop.Message);
        Assert.Equal(0, rig.Sandbox.RequestCount);
    }

    [PostgresFact]
    public async Task A_role_that_may_not_prune_still_records_but_drains_nothing()
    {
        using var rig = new Rig();
        using var store = await OpenAsRoleAsync("REVOKE DELETE ON metacapi_ledger, metacapi_outbox FROM {role}");
        await store.Ledger.AddAsync(Stores.Keys(2));
        await OutboxTests.AddAsync(store.Outbox, Rig.Leads(3), rig.Clock);

        var stop = await Assert.ThrowsAsync<CapiException>(() => rig.Client.DrainAsync(store.Outbox));

        Assert.Contains("permission denied for table metacapi_outbox", stop.Message);
        Assert.Equal((0, 2L), (rig.Sandbox.RequestCount, _schema.Query("SELECT count(*) FROM metacapi_ledger")));
    }

    [PostgresFact]
    public async Task A_standby_can_be_read_but_passes_no_check_and_grants_no_lock()
    {
        using var store = await _schema.OpenAsync();
        await store.WriteRecordAsync("a", "1");
        server.Restart(asStandby: true);
        try
        {
            using var opened = await _schema.OpenAsync();
            Assert.Single(await opened.ReadRecordsAsync(""));
            await FailsAsync("Connect to the primary", () => store.Ledger.EnsureCanRecordAsync(1).AsTask());
            await FailsAsync("Connect to the primary", () => store.Outbox.EnsureCanRecordAsync(1).AsTask());
            await FailsAsync("Connect to the primary", () => store.LockAsync("job").AsTask());
        }
        finally
        {
            server.Restart();
        }

        await store.Ledger.EnsureCanRecordAsync(1);
    }

    private async Task<PostgresStore> OpenAsRoleAsync(string change)
    {
        var role = _schema.AddRole();
        await _schema.CreateTablesAsync();
        _schema.Query($"GRANT ALL ON ALL TABLES IN SCHEMA {_schema.Name} TO {_schema.Name}; {change.Replace("{role}", _schema.Name)}");
        return await PostgresStore.OpenAsync(role);
    }
}
