using Npgsql;

namespace MetaCapi.Postgres;

/// <summary>One SQL statement of the store, with the values of its <c>$1</c>, <c>$2</c> and so on.</summary>
internal sealed class Statement(string sql, params object[] values)
{
    /// <summary>The server's own default could make writers fail each other.</summary>
    public static Statement Begin { get; } = new("BEGIN ISOLATION LEVEL READ COMMITTED");

    public static Statement Commit { get; } = new("COMMIT");

    /// <summary>A server may be set to confirm commits before they are on disk. Its stricter settings are left alone.</summary>
    private static Statement MakeDurable { get; } =
        new("SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'");

    /// <summary>Sends the statements in one round trip, and tells how many rows they changed.</summary>
    public static async Task<int> ExecuteAsync(NpgsqlConnection connection, IEnumerable<Statement> statements, CancellationToken cancellationToken)
    {
        using var batch = ToBatch(connection, statements);
        return await batch.ExecuteNonQueryAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>As <see cref="ExecuteAsync"/>, in a transaction. It holds no lock between round trips, so a client that stalls blocks nobody.</summary>
    public static Task<int> CommitAsync(NpgsqlConnection connection, IEnumerable<Statement> statements, CancellationToken cancellationToken) =>
        ExecuteAsync(connection, [Begin, MakeDurable, .. statements, Commit], cancellationToken);

    public async Task<List<T>> ReadAsync<T>(NpgsqlConnection connection, Func<NpgsqlDataReader, T> readRow, CancellationToken cancellationToken)
    {
        using var batch = ToBatch(connection, [this]);
        var reader = await batch.ExecuteReaderAsync(cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            var rows = new List<T>();
            while (await reader.ReadAsync(cancellationToken).ConfigureAwait(false))
            {
                rows.Add(readRow(reader));
            }

            return rows;
        }
    }

    private static NpgsqlBatch ToBatch(NpgsqlConnection connection, IEnumerable<Statement> statements)
    {
        var batch = new NpgsqlBatch(connection);
        foreach (var statement in statements)
        {
            batch.BatchCommands.Add(statement.ToCommand());
        }

        return batch;
    }

    private NpgsqlBatchCommand ToCommand()
    {
        var command = new NpgsqlBatchCommand(sql);
        foreach (var value in values)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = value });
        }

        return command;
    }
}
