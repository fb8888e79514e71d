using MetaCapi.Postgres;
using static MetaCapi.Delivery.Tests.StoreAssert;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class PostgresConnectionTests(PostgresServer server) : IDisposable
{
    /// <summary>Short enough to wait for, and long enough for a busy machine to connect.</summary>
    internal static readonly PostgresStoreOptions Impatient = new() { Timeout = TimeSpan.FromSeconds(3) };

    private readonly TestSchema _schema = new(server);
    private readonly FaultyNetwork _network = new(server.Port);

    private string ThroughNetwork => $"{_schema.ConnectionString};Port={_network.Port}";

    [PostgresFact]
    public async Task Every_call_ends_on_a_silent_server()
    {
        await _schema.CreateTablesAsync();
        using var store = await PostgresStore.OpenAsync(ThroughNetwork, Impatient);
        var lease = await store.Outbox.TryLeaseAsync("222", Stores.Minute);
        var held = await store.LockAsync("other");

        _network.GoSilent();

        Func<Task>[] calls = [.. CallsOf(store), () => lease!.RenewAsync().AsTask(), () => PostgresStore.OpenAsync(ThroughNetwork, Impatient)];
        Task[] endings = [.. calls.Select(call => FailsAsync("did not answer in time", call)), lease!.DisposeAsync().AsTask(), held.DisposeAsync().AsTask()];
        await Task.WhenAll(endings).WaitAsync(Stores.Minute);
    }

    /// <summary>Npgsql's own canceling would block for as long as it may take to connect.</summary>
    [PostgresFact]
    public async Task A_stop_does_not_wait_for_a_silent_server()
    {
        using var store = await PostgresStore.OpenAsync($"{ThroughNetwork};Timeout=1000", new PostgresStoreOptions { Timeout = TimeSpan.FromHours(1) });
        using var stop = new CancellationTokenSource();
        _network.GoSilent();
        var reading = store.ReadRecordsAsync("", stop.Token).AsTask();

        await Task.Run(stop.Cancel).WaitAsync(Stores.Minute);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => reading.WaitAsync(Stores.Minute));
    }

    [PostgresTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_call_survives_a_restart_before_it(bool hasSeveralHosts)
    {
        var hosts = hasSeveralHosts ? $"127.0.0.1:{server.Port},127.0.0.1:{_network.Port}" : "127.0.0.1";
        _network.RefuseNext(int.MaxValue);
        var stores = new List<PostgresStore>();
        do
        {
            stores.Add(await PostgresStore.OpenAsync($"{_schema.ConnectionString};Host={hosts}"));
        }
        while (stores.Count < CallsOf(stores[0]).Length);

        await using var held = await stores[0].LockAsync("before");

        server.Restart();

        await Task.WhenAll(stores.Select((store, index) => CallsOf(store)[index]()));
        stores.ForEach(store => store.Dispose());
        Assert.Equal(1L, _schema.Query("SELECT count(*) FROM metacapi_outbox"));
        await Assert.ThrowsAsync<TaskCanceledException>(() => Task.Delay(Stores.Minute, held.Lost));
    }

    [PostgresFact]
    public async Task A_call_waits_for_a_server_that_is_coming_back_but_not_for_ever()
    {
        await _schema.CreateTablesAsync();
        using var patient = await PostgresStore.OpenAsync(ThroughNetwork);
        using var impatient = await PostgresStore.OpenAsync(ThroughNetwork, Impatient);
        _schema.Query($"SELECT pg_terminate_backend(pid) FROM {_schema.Sessions}");
        await _schema.UntilAsync($"NOT EXISTS (SELECT FROM {_schema.Sessions})");

        _network.RefuseNext(connections: 3);
        await patient.Ledger.AddAsync(Stores.Keys(1));
        _network.RefuseNext(int.MaxValue);

        await FailsAsync("server", () => impatient.Ledger.AddAsync(Stores.Keys(1)).AsTask());
        Assert.Equal(1L, _schema.Query("SELECT count(*) FROM metacapi_ledger"));
    }

    /// <summary>As after a failover, when the old server's connections neither answer nor close.</summary>
    [PostgresFact]
    public async Task Dead_connections_cost_one_call_and_not_one_each()
    {
        await _schema.CreateTablesAsync();
        using var store = await PostgresStore.OpenAsync(ThroughNetwork, Impatient);
        Task reads;
        using (_schema.Connect("BEGIN; LOCK metacapi_records"))
        {
            reads = Task.WhenAll(store.ReadRecordsAsync("").AsTask(), store.ReadRecordsAsync("").AsTask());
            await _schema.UntilWaitingAsync(sessions: 2);
        }

        await reads;
        _network.SilenceOpenConnections();

        await FailsAsync("did not answer in time", () => store.ReadRecordsAsync("").AsTask());
        Assert.Empty(await store.ReadRecordsAsync(""));
    }

    [PostgresFact]
    public async Task Events_whose_commit_went_unanswered_are_not_added_twice()
    {
        using var store = await PostgresStore.OpenAsync(ThroughNetwork);
        _network.LoseAnswer("COMMIT"u8);

        await FailsAsync("may or may not have been stored", () => store.Outbox.AddAsync(Rig.Pixel, Stores.Events(3)).AsTask());

        Assert.Equal(3, await store.Outbox.CountAsync(Rig.Pixel));
    }

    [PostgresFact]
    public async Task A_lease_whose_commit_went_unanswered_is_granted()
    {
        using var store = await PostgresStore.OpenAsync(ThroughNetwork);
        _network.LoseAnswer("COMMIT"u8);

        Assert.NotNull(await store.Outbox.TryLeaseAsync(Rig.Pixel, Stores.Minute));
    }

    public void Dispose() => _network.Dispose();

    private static Func<Task>[] CallsOf(PostgresStore store) =>
    [
        () => store.Ledger.FindAsync(Stores.Keys(1), new bool[1]).AsTask(),
        () => store.Ledger.AddAsync(Stores.Keys(1)).AsTask(),
        () => store.Ledger.EnsureCanRecordAsync(1).AsTask(),
        () => store.ReadRecordsAsync("").AsTask(),
        () => store.WriteRecordAsync("a", "1").AsTask(),
        async () => await (await store.LockAsync("job")).DisposeAsync(),
        () => store.Outbox.AddAsync(Rig.Pixel, Stores.Events(1)).AsTask(),
        () => store.Outbox.ReadAsync(Rig.Pixel, 0, 1).AsTask(),
        () => store.Outbox.RemoveAsync([99]).AsTask(),
        () => store.Outbox.CountAsync(Rig.Pixel).AsTask(),
        () => store.Outbox.TryLeaseAsync(Rig.Pixel, Stores.Minute).AsTask(),
    ];
}
