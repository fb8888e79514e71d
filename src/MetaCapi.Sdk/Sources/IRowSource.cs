namespace MetaCapi.Etl;

/// <summary>
/// Where a job's rows come from. A position is text of the source's own making that says how far its rows are settled. The job
/// stores it as it is, so it must hold no secret and no personal value. Report a failure as a <see cref="SourceException"/>:
/// of any other exception only the type is shown.
/// </summary>
public interface IRowSource
{
    /// <summary>Gives the rows that are there now, and then ends. To tell its columns without rows, it gives one empty block.</summary>
    /// <param name="partition">One that <see cref="PlanAsync"/> gave, maybe in another process; null for the whole source.</param>
    /// <param name="position">The last one that was settled; null to start at the beginning.</param>
    /// <param name="cancellationToken">Stops the reading, which must then end soon.</param>
    IAsyncEnumerable<RowBlock> ReadAsync(SourcePartition? partition, string? position, CancellationToken cancellationToken);

    /// <summary>
    /// Splits the rows from a position on into parts that a cluster reads side by side. Once all are settled, the job's position is the
    /// last one that the last of them gave. By default there are none, and one worker reads the whole source.
    /// </summary>
    ValueTask<IReadOnlyList<SourcePartition>> PlanAsync(string? position, CancellationToken cancellationToken) => new([]);

    /// <summary>
    /// Hears that all rows up to a <see cref="RowBlock.Position"/> were delivered, skipped or saved as rejects, and that the job has stored
    /// it. Earlier positions may be passed over. It may be called while blocks are being read, and after the last.
    /// </summary>
    ValueTask SettleAsync(string position, CancellationToken cancellationToken) => default;
}

/// <summary>A part of a source. A cluster stores it, so it must hold no secret and no personal value.</summary>
/// <param name="Name">What logs and messages call it.</param>
/// <param name="Values">What the source needs to find its rows again, such as paths or the bounds of a range.</param>
public sealed record SourcePartition(string Name, IReadOnlyList<string?> Values);
