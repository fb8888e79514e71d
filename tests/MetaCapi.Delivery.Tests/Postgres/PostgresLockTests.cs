using MetaCapi.Postgres;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class PostgresLockTests(PostgresServer server)
{
    private readonly TestSchema _schema = new(server);

    [PostgresFact]
    public async Task A_killed_process_is_named_until_then_and_frees_its_lock()
    {
        using var store = await _schema.OpenAsync();
        using var holder = ChildProcess.Start(HoldLockAsync, _schema.ConnectionString);
        var process = await holder.ReadLineAsync();

        var refusal = await Assert.ThrowsAsync<RunLockedException>(() => store.LockAsync("orders").AsTask());
        Assert.Matches($@"^process {process} on {Environment.MachineName}, since \d{{4}}-\d\d-\d\d \d\d:\d\d:\d\dZ$", refusal.Holder);
        Assert.Contains("'orders'", refusal.Message);
        await using var otherJob = await store.LockAsync("Orders");

        holder.Kill();
        await _schema.UntilAsync("NOT EXISTS (SELECT FROM metacapi_locks JOIN pg_locks ON pid = backend_pid WHERE name = 'orders')");

        await using var held = await store.LockAsync("orders");
        refusal = await Assert.ThrowsAsync<RunLockedException>(() => store.LockAsync("orders").AsTask());
        Assert.StartsWith($"process {Environment.ProcessId} on", refusal.Holder);
    }

    [PostgresFact]
    public async Task A_lock_whose_session_is_ended_is_lost_and_leaves_the_next_holder_alone()
    {
        using var store = await _schema.OpenAsync();
        var first = await store.LockAsync("job");

        _schema.Query("SELECT pg_terminate_backend(backend_pid) FROM metacapi_locks");
        await LossAsync(first);
        await _schema.UntilAsync("NOT EXISTS (SELECT FROM metacapi_locks JOIN pg_locks ON pid = backend_pid)");

        await using var second = await store.LockAsync("job");
        await first.DisposeAsync();
        await Assert.ThrowsAsync<RunLockedException>(() => store.LockAsync("job").AsTask());
    }

    [PostgresFact]
    public async Task A_lock_whose_connection_goes_silent_is_lost()
    {
        await _schema.CreateTablesAsync();
        var network = new FaultyNetwork(server.Port);
        using var store = await PostgresStore.OpenAsync($"{_schema.ConnectionString};Port={network.Port}", PostgresConnectionTests.Impatient);
        await using var held = await store.LockAsync("job");

        using (network)
        {
            network.GoSilent();
            await LossAsync(held);
        }
    }

    /// <summary>The server's ending of the idle pooled session, which is younger than the lock's, shows that the timeout has passed.</summary>
    [PostgresFact]
    public async Task The_servers_timeout_for_idle_sessions_does_not_end_a_lock()
    {
        var role = _schema.AddRole();
        _schema.Query($"GRANT CREATE ON SCHEMA {_schema.Name} TO {_schema.Name}");
        using var store = await PostgresStore.OpenAsync(role);
        _schema.Query($"ALTER ROLE {_schema.Name} SET idle_session_timeout = 300; SELECT pg_terminate_backend(pid, 60000) FROM {_schema.Sessions}");
        await using var held = await store.LockAsync("job");
        await store.ReadRecordsAsync("");

        await _schema.UntilAsync($"NOT EXISTS (SELECT FROM {_schema.Sessions} AND pid NOT IN (SELECT backend_pid FROM metacapi_locks))");

        await Assert.ThrowsAsync<RunLockedException>(() => store.LockAsync("job").AsTask());
        Assert.False(held.Lost.IsCancellationRequested);
    }

    [PostgresFact]
    public async Task A_lock_stays_through_its_checks_and_its_stores_closing_and_leaves_nothing_behind()
    {
        await _schema.CreateTablesAsync();
        var store = await _schema.OpenAsync(PostgresConnectionTests.Impatient);
        var held = await store.LockAsync("job");
        store.Dispose();

        await _schema.UntilAsync($"EXISTS (SELECT FROM {_schema.Sessions} AND query LIKE 'SELECT pg_backend_pid()%')");
        await held.DisposeAsync();

        Assert.Equal((false, 0L), (held.Lost.IsCancellationRequested, _schema.Query("SELECT count(*) FROM metacapi_locks")));
        await _schema.UntilAsync($"NOT EXISTS (SELECT FROM {_schema.Sessions})");
    }

    [PostgresFact]
    public async Task A_call_that_is_canceled_while_it_waits_keeps_no_lock()
    {
        using var store = await _schema.OpenAsync();
        using var stop = new CancellationTokenSource();
        using (_schema.Connect("BEGIN; LOCK metacapi_locks"))
        {
            var locking = store.LockAsync("job", stop.Token).AsTask();
            await _schema.UntilWaitingAsync(sessions: 1);
            await stop.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => locking);
        }

        await _schema.UntilAsync($"(SELECT count(*) FROM {_schema.Sessions}) = 1");
        await using var held = await store.LockAsync("job");
    }

    private static async Task LossAsync(IStoreLock held) =>
        await Assert.ThrowsAsync<TaskCanceledException>(() => Task.Delay(Stores.Minute, held.Lost));

    private static async Task HoldLockAsync(string connectionString)
    {
        using var store = await PostgresStore.OpenAsync(connectionString);
        await using var held = await store.LockAsync("orders");
        Console.WriteLine(Environment.ProcessId);
        await Console.In.ReadToEndAsync();
    }
}
