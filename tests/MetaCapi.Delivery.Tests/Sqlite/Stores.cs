using MetaCapi.Sqlite;
using Microsoft.Data.Sqlite;

namespace MetaCapi.Delivery.Tests;

/// <summary>Uses a state file as the client does, and as another program would.</summary>
internal static class Stores
{
    public static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    public static ReadOnlyMemory<byte>[] Events(int count) => [.. Enumerable.Repeat<ReadOnlyMemory<byte>>(new byte[300], count)];

    public static Guid[] Keys(int count) => [.. Enumerable.Range(0, count).Select(_ => Guid.NewGuid())];

    public static Task CheckAsync(IDeliveryLedger ledger, int events, CancellationToken cancellation = default) =>
        ledger.EnsureCanRecordAsync(events, cancellation).AsTask();

    public static Task CheckAsync(IEventOutbox outbox, int events, CancellationToken cancellation = default) =>
        outbox.EnsureCanRecordAsync(events, cancellation).AsTask();

    public static Task AddAsync(this StateFile state, int events) => state.Outbox.AddAsync(Rig.Pixel, Events(events)).AsTask();

    public static Task<IOutboxLease?> LeaseAsync(this StateFile state) => state.Outbox.TryLeaseAsync(Rig.Pixel, Minute).AsTask();

    public static async Task<long[]> OldestIdsAsync(this StateFile state, int count) =>
        [.. (await state.Outbox.ReadAsync(Rig.Pixel, 0, count)).Select(stored => stored.Id)];

    public static async Task<int> CountKnownAsync(this StateFile state, Guid[] keys)
    {
        var found = new bool[keys.Length];
        await state.Ledger.FindAsync(keys, found);
        return found.Count(true);
    }

    /// <summary>A connection that has run the statements, and keeps whatever lock they took until it is disposed.</summary>
    public static SqliteConnection Connect(string path, string statements)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        connection.Open();
        connection.Execute(statements);
        return connection;
    }

    public static SqliteConnection HoldWriteLock(string path) => Connect(path, "BEGIN IMMEDIATE");

    public static object? Query(string path, string statement)
    {
        using var connection = Connect(path, "SELECT 1");
        return connection.Scalar(statement);
    }
}
