using MetaCapi.Etl;
using MetaCapi.Jobs.Blocks;
using MetaCapi.Jobs.Packages;
using MetaCapi.Jobs.Rows;

namespace MetaCapi.Jobs.Sources;

/// <summary>A source on the public contract: one of our packages', or the user's own.</summary>
internal sealed class BlockSource(string name, IRowSource source) : JobSource
{
    /// <exception cref="SourceException">The app lacks the package.</exception>
    public static BlockSource OfPostgres(string connectionString, SourceQuery query) =>
        new("PostgreSQL", OptionalPackage.Postgres.Create<IRowSource>("A query", "MetaCapi.Postgres.PostgresSource", connectionString, query));

    public override TableSource Open(SourceRequest request, CancellationToken cancellationToken)
    {
        var context = new SourceContext(name);
        var blocks = SourceCalls.Wait<IAsyncEnumerable<RowBlock>>(
            () => new(source.ReadAsync(request.Partition, request.Position, cancellationToken)), context, cancellationToken);
        return TableSource.From(new BlockRows(blocks, context, cancellationToken) { OnPosition = request.OnPosition }, context);
    }

    public override ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken) =>
        SourceCalls.RunAsync(() => source.PlanAsync(position, cancellationToken), new SourceContext(name), cancellationToken);

    // Even a run that is being stopped must tell the source what it has stored.
    public override async ValueTask SettleAsync(string position) => await SourceCalls.RunAsync(
        async () =>
        {
            await source.SettleAsync(position, CancellationToken.None).ConfigureAwait(false);
            return true;
        },
        new SourceContext(name),
        CancellationToken.None).ConfigureAwait(false);
}
