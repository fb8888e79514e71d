using MetaCapi.Etl;
using MetaCapi.Jobs.Blocks;

namespace MetaCapi.Jobs.Sources;

/// <summary>A job's <c>source</c> or one of its <c>tables</c>, as the runner reads it. The members are those of <see cref="IRowSource"/>.</summary>
internal abstract class JobSource
{
    public abstract TableSource Open(SourceRequest request, CancellationToken cancellationToken);

    public virtual ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken) => new([]);

    public virtual ValueTask SettleAsync(string position) => default;
}

/// <summary>Which rows of a source to read. By default all.</summary>
internal sealed record SourceRequest
{
    public SourcePartition? Partition { get; init; }

    public string? Position { get; init; }

    /// <inheritdoc cref="BlockRows.OnPosition"/>
    public Action<long, string>? OnPosition { get; init; }

    /// <summary>Told at once why the reading has to wait.</summary>
    public Action<string>? OnWait { get; init; }
}
