using System.Runtime.CompilerServices;
using MetaCapi.Etl;
using MetaCapi.Shared;

namespace MetaCapi.Postgres;

/// <summary>
/// The rows of a query on PostgreSQL. Each reading has a connection and a read-only transaction of its own. It takes the rows as fast
/// as the server gives them, and keeps those that are not asked for yet in a temporary file, so a slow reader holds no lock.
/// </summary>
/// <param name="connectionString">A <c>postgres://</c> URL, or <c>key=value</c> pairs as Npgsql or libpq spell them.</param>
/// <param name="query">What to read.</param>
public sealed class PostgresSource(string connectionString, SourceQuery query) : IRowSource
{
    /// <summary>A cluster's record of a job lists them all, and is written again as each starts.</summary>
    private const int MostPartitions = 1000;

    private readonly string _connectionString = connectionString ?? throw new ArgumentNullException(nameof(connectionString));
    private readonly SourceQuery _query = query ?? throw new ArgumentNullException(nameof(query));

    /// <inheritdoc/>
    public IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken) =>
        RunAsync(writer => writer.Rows(partition, position), cancellationToken);

    /// <inheritdoc/>
    public async ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken)
    {
        if (_query.PartitionBy is null)
        {
            return [];
        }

        var ranges = Math.Clamp(_query.Partitions, 1, MostPartitions);
        var blocks = await RunAsync(writer => writer.Bounds(position, ranges), cancellationToken).ToListAsync(cancellationToken).ConfigureAwait(false);
        string?[] bounds = [null, .. blocks.SelectMany(block => block.Rows).Select(row => row[0]).OfType<string>().Distinct(), null];
        return [.. bounds.Skip(1).Select((before, index) => new SourcePartition($"range {index + 1} of {bounds.Length - 1}", [bounds[index], before]))];
    }

    private async IAsyncEnumerable<RowBlock> RunAsync(
        Func<StatementWriter, SelectStatement> write, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (SqlText.WhyParametersAreMissing(_query.Sql, _query.Parameters.Keys) is { } reason)
        {
            throw PostgresErrors.Error(reason);
        }

        var running = new RunningQuery(PostgresConnectionString.ParseAll(_connectionString), _query, write, cancellationToken);
        await using (running.ConfigureAwait(false))
        {
            while (await running.NextBlockAsync(cancellationToken).ConfigureAwait(false) is { } block)
            {
                yield return block;
            }
        }
    }
}
