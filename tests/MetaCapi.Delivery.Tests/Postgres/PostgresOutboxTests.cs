using Microsoft.Extensions.Time.Testing;
using static MetaCapi.Delivery.Tests.StoreAssert;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class PostgresOutboxTests(PostgresServer server)
{
    /// <summary>Holds up the adding of an event of 4 bytes, after it has drawn its id, for as long as the test's transaction lasts.</summary>
    private const string SlowEvents = """
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NULL; END';
        CREATE TRIGGER slow AFTER INSERT ON metacapi_outbox FOR EACH ROW WHEN (length(NEW.event) = 4) EXECUTE FUNCTION hold();
        COMMIT; BEGIN; SELECT pg_advisory_xact_lock(7)
        """;

    private readonly TestSchema _schema = new(server);

    [PostgresFact]
    public async Task No_event_becomes_visible_before_one_with_a_lower_id()
    {
        using var store = await _schema.OpenAsync();
        Task slow, quick;
        using (_schema.Connect(SlowEvents))
        {
            slow = store.Outbox.AddAsync(Rig.Pixel, [new byte[4]]).AsTask();
            await _schema.UntilWaitingAsync(sessions: 1);
            quick = store.Outbox.AddAsync(Rig.Pixel, [new byte[5]]).AsTask();
            await _schema.UntilAsync($"EXISTS (SELECT FROM metacapi_outbox) OR (SELECT count(*) FROM {_schema.Sessions} AND wait_event_type = 'Lock') = 2");

            Assert.Empty(await store.Outbox.ReadAsync(Rig.Pixel, 0, 10));
            await store.Outbox.AddAsync("222", [new byte[5]]);
        }

        await Task.WhenAll(slow, quick);
        Assert.Equal([4, 5], (await store.Outbox.ReadAsync(Rig.Pixel, 0, 10)).Select(stored => stored.Json.Length));
    }

    [PostgresTheory]
    [InlineData(0)]
    [InlineData(50)]
    public async Task A_caller_in_a_hurry_tries_once_and_stores_nothing_behind_a_lock(int milliseconds)
    {
        using var store = await _schema.OpenAsync();
        await AddAsync();
        using (_schema.Connect("BEGIN; LOCK metacapi_outbox"))
        {
            await FailsAsync("Another transaction has locked", AddAsync);
        }

        Assert.Equal(2, await store.Outbox.CountAsync(Rig.Pixel));

        Task AddAsync() => store.Outbox.AddPromptlyAsync(Rig.Pixel, Stores.Events(2), TimeSpan.FromMilliseconds(milliseconds)).AsTask();
    }

    [PostgresFact]
    public async Task A_batch_that_the_server_refuses_in_part_leaves_nothing_and_is_not_quoted()
    {
        using var store = await _schema.OpenAsync();
        _schema.Query("ALTER TABLE metacapi_outbox ADD CHECK (length(event) < 5)");

        await FailsAsync("23514", () => store.Outbox.AddAsync("pg-secret", [new byte[1], new byte[9]]).AsTask());

        Assert.Equal(0, await store.Outbox.CountAsync("pg-secret"));
    }

    [PostgresTheory]
    [InlineData("expires_at = now() + interval '59 seconds'", false)]
    [InlineData("expires_at = now()", true)]
    [InlineData("expires_at = now() + interval '1 hour'", true)]
    public async Task A_lease_passes_on_by_the_servers_clock_also_after_that_was_set_back(string change, bool isFree)
    {
        using var store = await _schema.OpenAsync();
        await using var first = await store.Outbox.TryLeaseAsync(Rig.Pixel, Stores.Minute);

        _schema.Query($"UPDATE metacapi_outbox_leases SET {change}");

        Assert.Equal(isFree, await store.Outbox.TryLeaseAsync(Rig.Pixel, Stores.Minute) is not null);
        Assert.Equal(!isFree, await first!.RenewAsync());
    }

    [PostgresFact]
    public async Task Two_replicas_add_and_drain_at_once_and_every_event_goes_once()
    {
        var clock = new FakeTimeProvider(Rig.Start);
        using var rig = new Rig(options => options.BatchSize = 7, sandbox => sandbox.Deduplicate = false, clock);
        var batches = Rig.Leads(600).Chunk(10).ToArray();

        await Task.WhenAll(Enumerable.Range(0, 2).Select(replica => Task.Run(async () =>
        {
            using var store = await _schema.OpenAsync();
            using var client = new CapiClient(rig.Options, rig.Http);
            var adding = Parallel.ForEachAsync(
                batches.Where((_, index) => index % 2 == replica), async (rows, _) => await OutboxTests.AddAsync(store.Outbox, rows, clock));
            while (!adding.IsCompleted || await store.Outbox.CountAsync(Rig.Pixel) > 0)
            {
                await client.DrainAsync(store.Outbox);
            }

            await adding;
        }))).WaitAsync(Stores.Minute);

        Assert.Equal(Rig.Numbers(1, 600), rig.StoredRows);
    }
}
