using MetaCapi.Etl;
using MetaCapi.Postgres;
using MetaCapi.Sqlite;

namespace MetaCapi.Delivery.Tests;

[Collection(nameof(SharedPostgres))]
public sealed class StoreContractTests(PostgresServer server)
{
    [Fact]
    public async Task A_state_file_keeps_the_contract()
    {
        using var folder = new TempFolder();
        await StoreChecks.RunAsync(() => Task.FromResult<IJobStore>(StateFile.Open(folder["state.db"])), store => ((StateFile)store).Outbox);
    }

    [PostgresFact]
    public async Task PostgreSQL_keeps_the_contract()
    {
        var emptyStore = new TestSchema(server).ConnectionString;

        await StoreChecks.RunAsync(
            open: async () => await PostgresStore.OpenAsync(emptyStore),
            outboxOf: store => ((PostgresStore)store).Outbox);
    }
}
