using System.Data;
using System.Runtime.CompilerServices;
using MetaCapi.Etl;
using Npgsql;
using NpgsqlTypes;

namespace MetaCapi.Postgres;

/// <summary>The rows of a query on PostgreSQL, read in a read-only transaction. Each reading has a connection of its own.</summary>
/// <param name="connectionString">A <c>postgres://</c> URL, or <c>key=value</c> pairs as Npgsql or libpq spell them.</param>
/// <param name="query">What to read.</param>
public sealed class PostgresSource(string connectionString, SourceQuery query) : IRowSource
{
    /// <summary>A cluster's record of a job lists them all, and is written again as each starts.</summary>
    private const int MostPartitions = 1000;

    /// <inheritdoc/>
    public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken) =>
        RunAsync(statement => statement.Rows(partition, position), null, cancellationToken);

    /// <inheritdoc/>
    public async ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken)
    {
        if (query.PartitionBy is null)
        {
            return [];
        }

        var ranges = Math.Clamp(query.Partitions, 1, MostPartitions);
        var blocks = await RunAsync(statement => statement.Bounds(position, ranges), [new("bound", ColumnType.Text)], cancellationToken)
            .ToListAsync(cancellationToken).ConfigureAwait(false);
        string?[] bounds = [null, .. blocks.SelectMany(block => block.Rows).Select(row => row[0]).OfType<string>().Distinct(), null];
        return [.. bounds.Skip(1).Select((before, index) => new SourcePartition($"range {index + 1} of {bounds.Length - 1}", [bounds[index], before]))];
    }

    private static NpgsqlParameter ToParameter(KeyValuePair<string, object?> pair) => pair.Value switch
    {
        null or string => new NpgsqlParameter(pair.Key, NpgsqlDbType.Unknown) { Value = pair.Value ?? DBNull.Value },
        DateTimeOffset instant => new NpgsqlParameter(pair.Key, instant.ToUniversalTime()),
        _ => new NpgsqlParameter(pair.Key, pair.Value),
    };

    private static object? ValueOf(NpgsqlDataReader reader, int ordinal, ColumnType type)
    {
        try
        {
            if (reader.IsDBNull(ordinal))
            {
                return null;
            }

            return type == ColumnType.Instant ? reader.GetFieldValue<DateTimeOffset>(ordinal) : reader.GetValue(ordinal);
        }
        catch (Exception exception) when (exception is InvalidCastException or OverflowException or ArgumentException)
        {
            return new UnreadableValue("it is out of range");
        }
    }

    private async IAsyncEnumerable<RowBlock> RunAsync(
        Func<SelectStatement, string> write, SourceColumn[]? declared, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        if (SqlText.WhyParametersAreMissing(query.Sql, query.Parameters.Keys) is { } reason)
        {
            throw PostgresErrors.Error(reason);
        }

        var settings = PostgresConnectionString.Parse(connectionString);
        using var connection = new NpgsqlConnection();
        using var command = new NpgsqlCommand("BEGIN READ ONLY; SELECT scale(0::money::numeric)", connection);
        command.CommandTimeout = settings.ShouldSerialize("Command Timeout") ? settings.CommandTimeout : 0;
        long? rows = null;
        var reader = await ExplainAsync(OpenAsync).ConfigureAwait(false);
        var hasEnded = false;
        try
        {
            for (rows = 0; !hasEnded;)
            {
                yield return await ExplainAsync(ReadBlockAsync).ConfigureAwait(false);
            }
        }
        finally
        {
            if (!hasEnded && connection.State == ConnectionState.Open)
            {
                command.Cancel();
            }

            await reader.DisposeAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task<NpgsqlDataReader> OpenAsync()
        {
            connection.ConnectionString = settings.ConnectionString;
            await connection.OpenAsync(cancellationToken).ConfigureAwait(false);
            var moneyScale = (int)(await command.ExecuteScalarAsync(cancellationToken).ConfigureAwait(false))!;
            command.Parameters.AddRange(query.Parameters.Select(ToParameter).ToArray());
            command.CommandText = $"SELECT * FROM {SqlText.AsSubquery(query.Sql)} AS source";
            QueryColumn[] columns;
            using (var description = await command.ExecuteReaderAsync(CommandBehavior.SchemaOnly, cancellationToken).ConfigureAwait(false))
            {
                columns = [.. description.GetColumnSchema().Select(column => QueryColumn.From(column, moneyScale))];
            }

            declared ??= [.. columns.Select(column => column.Declared)];
            var statement = new SelectStatement(query, columns);
            command.CommandText = write(statement);
            command.Parameters.AddRange(statement.Parameters.Select(ToParameter).ToArray());
            return await command.ExecuteReaderAsync(cancellationToken).ConfigureAwait(false);
        }

        async Task<RowBlock> ReadBlockAsync()
        {
            var block = new RowBlock(declared!);
            while (!block.IsFull && !(hasEnded = !await reader.ReadAsync(cancellationToken).ConfigureAwait(false)))
            {
                block.Add([.. declared!.Select((column, ordinal) => ValueOf(reader, ordinal, column.Type))]);
                rows++;
            }

            return block;
        }

        async Task<T> ExplainAsync<T>(Func<Task<T>> step)
        {
            try
            {
                return await step().ConfigureAwait(false);
            }
            catch (Exception exception) when (PostgresErrors.IsExpected(exception))
            {
                cancellationToken.ThrowIfCancellationRequested();
                var cause = PostgresErrors.Describe(exception);
                throw rows is { } row ? PostgresErrors.ErrorAfter(row, cause) : PostgresErrors.Error(cause);
            }
        }
    }
}
