using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using MetaCapi.Shared;
using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>The store's tables. Their names carry the schema, so that a later change to the search path cannot lead to others.</summary>
internal sealed class StoreSchema(string name)
{
    private const int Version = 1;

    private static readonly Statement Find = new("""
        SELECT current_schema()::text, EXISTS (SELECT FROM pg_catalog.pg_tables WHERE schemaname = current_schema() AND tablename = 'metacapi_version')
        """);

    public string Name => name;

    public string Ledger => Table("ledger");

    public string Records => Table("records");

    public string Locks => Table("locks");

    public string Outbox => Table("outbox");

    public string Leases => Table("outbox_leases");

    private string Marker => Table("version");

    private Statement[] Creation =>
    [
        new($"CREATE TABLE {Ledger} (key uuid PRIMARY KEY, confirmed_at timestamptz NOT NULL DEFAULT now())"),
        new($"CREATE INDEX metacapi_ledger_by_age ON {Ledger} (confirmed_at)"),
        new($"CREATE TABLE {Records} (name text COLLATE \"C\" PRIMARY KEY, value text NOT NULL)"),
        new($"CREATE TABLE {Locks} (key bigint PRIMARY KEY, name text NOT NULL, holder text NOT NULL, backend_pid integer NOT NULL)"),
        new($"CREATE TABLE {Outbox} (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, pixel_id text NOT NULL, event bytea NOT NULL)"),
        new($"CREATE INDEX metacapi_outbox_by_pixel ON {Outbox} (pixel_id, id)"),
        new($"CREATE TABLE {Leases} (pixel_id text PRIMARY KEY, token uuid NOT NULL, expires_at timestamptz NOT NULL, duration interval NOT NULL)"),
        new($"CREATE TABLE {Marker} (version integer PRIMARY KEY)"),
        new($"INSERT INTO {Marker} (version) VALUES ({Version})"),
    ];

    /// <summary>A store that exists is only read, so opening it takes no lock and no right to create.</summary>
    public static Task<StoreSchema> OpenAsync(StoreServer server, CancellationToken cancellationToken) => server.UseOnceAsync(
        async (connection, token) =>
        {
            var (schema, hasTables) = await FindAsync(connection, token).ConfigureAwait(false);
            if (!hasTables)
            {
                await schema.CreateAsync(connection, token).ConfigureAwait(false);
            }

            await schema.CheckVersionAsync(connection, token).ConfigureAwait(false);
            return schema;
        },
        cancellationToken);

    /// <summary>
    /// The number of an advisory lock. A database has one set of those for all of its schemas. Every release must compute the same number,
    /// or two of them would not keep each other out.
    /// </summary>
    public long LockKey(string purpose, string subject = "") =>
        BinaryPrimitives.ReadInt64BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"metacapi\0{name}\0{purpose}\0{subject}")));

    private static async Task<(StoreSchema Schema, bool HasTables)> FindAsync(NpgsqlConnection connection, CancellationToken cancellationToken)
    {
        var rows = await Find.ReadAsync(connection, row => (row.GetValue(0) as string, row.GetBoolean(1)), cancellationToken).ConfigureAwait(false);
        return rows is [({ } schema, var hasTables)]
            ? (new StoreSchema(schema), hasTables)
            : throw new StoreProblem("No schema of its search path exists and may be used by this role. Create the schema, or grant USAGE on it.");
    }

    private async Task CreateAsync(NpgsqlConnection connection, CancellationToken cancellationToken)
    {
        // Even with IF NOT EXISTS, two that create a table at once collide, so they take turns.
        await Statement.ExecuteAsync(connection, [Statement.Begin, new("SELECT pg_advisory_xact_lock($1)", LockKey("create"))], cancellationToken)
            .ConfigureAwait(false);
        var (_, hasTables) = await FindAsync(connection, cancellationToken).ConfigureAwait(false);
        try
        {
            await Statement.ExecuteAsync(connection, [.. hasTables ? [] : Creation, Statement.Commit], cancellationToken).ConfigureAwait(false);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.InsufficientPrivilege)
        {
            throw new StoreProblem($"It has no tables in the schema {name} yet, and this role may not create them. "
                + "Grant CREATE on the schema, or open the store once as a role that has that right.");
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.DuplicateTable)
        {
            throw new StoreProblem($"The schema {name} has tables with its names, but no metacapi_version. Restore that table, or use another schema.");
        }
    }

    private async Task CheckVersionAsync(NpgsqlConnection connection, CancellationToken cancellationToken)
    {
        var select = new Statement($"SELECT coalesce(max(version), 0) FROM {Marker}");
        var found = (await select.ReadAsync(connection, row => row.GetInt32(0), cancellationToken).ConfigureAwait(false))[0];
        if (found > Version)
        {
            throw new StoreProblem($"A newer MetaCapi wrote it (version {found}, and this one reads {Version}). Upgrade, or use another schema.");
        }

        if (found < Version)
        {
            throw new StoreProblem($"The table metacapi_version in the schema {name} names no version. Restore its row, or use another schema.");
        }
    }

    private string Table(string table) => $"{SqlText.Identifier(name)}.metacapi_{table}";
}
