using MetaCapi.Postgres;
using Npgsql;

namespace MetaCapi.Delivery.Tests;

/// <summary>The classes that share one PostgreSQL. They run one after another, so a test may restart it.</summary>
[CollectionDefinition(nameof(SharedPostgres))]
public sealed class SharedPostgres : ICollectionFixture<PostgresServer>;

/// <summary>A new schema for one test, and a way to use it as another program would.</summary>
internal sealed class TestSchema
{
    private readonly PostgresServer _server;

    public TestSchema(PostgresServer server)
    {
        _server = server;
        Query($"CREATE SCHEMA {Name}");
    }

    public string Name { get; } = $"s{Guid.NewGuid():N}";

    /// <summary>The application's name tells this test's sessions from those of others.</summary>
    public string ConnectionString => $"{_server.ConnectionString};Search Path={Name};Application Name={Name}";

    /// <summary>The store's sessions, for use after <c>FROM</c>.</summary>
    public string Sessions => $"pg_stat_activity WHERE application_name = '{Name}'";

    public Task<PostgresStore> OpenAsync(PostgresStoreOptions? options = null) => PostgresStore.OpenAsync(ConnectionString, options);

    public async Task CreateTablesAsync() => (await OpenAsync()).Dispose();

    /// <summary>Creates a role that may use the schema and no more, and gives its connection string.</summary>
    public string AddRole()
    {
        Query($"CREATE ROLE {Name} LOGIN PASSWORD '{PostgresServer.Password}'; GRANT USAGE ON SCHEMA {Name} TO {Name}");
        return $"{ConnectionString};Username={Name}";
    }

    /// <summary>A connection that has run the statements, and keeps whatever lock they took until it is disposed.</summary>
    public NpgsqlConnection Connect(string statements)
    {
        var connection = new NpgsqlConnection($"{_server.ConnectionString};Search Path={Name};GSS Encryption Mode=Disable;Pooling=false");
        connection.Open();
        using var command = new NpgsqlCommand(statements, connection);
        command.ExecuteNonQuery();
        return connection;
    }

    public object? Query(string statements)
    {
        using var connection = Connect("SELECT 1");
        using var command = new NpgsqlCommand(statements, connection);
        return command.ExecuteScalar();
    }

    /// <summary>Waits until the server shows that a condition holds.</summary>
    public async Task UntilAsync(string condition)
    {
        using var patience = new CancellationTokenSource(Stores.Minute);
        using var connection = Connect("SELECT 1");
        using var command = new NpgsqlCommand($"SELECT {condition}", connection);
        while (await command.ExecuteScalarAsync(patience.Token) is not true)
        {
            await Task.Delay(10, patience.Token);
        }
    }

    public Task UntilWaitingAsync(int sessions) => UntilAsync($"(SELECT count(*) FROM {Sessions} AND wait_event_type = 'Lock') = {sessions}");
}

internal static class StoreAssert
{
    /// <summary>The call fails with exactly an <see cref="IOException"/> that has these words, and nowhere the password.</summary>
    public static async Task FailsAsync(string words, Func<Task> call)
    {
        var error = await Assert.ThrowsAsync<IOException>(() => call().WaitAsync(Stores.Minute));
        Assert.True(error.Message.Contains(words, StringComparison.Ordinal), error.Message);
        Assert.DoesNotContain("pg-secret", error.ToString());
    }
}
