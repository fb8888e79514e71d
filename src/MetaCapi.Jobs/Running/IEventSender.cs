using MetaCapi.Etl;
using MetaCapi.Jobs.Mappers;

namespace MetaCapi.Jobs.Running;

/// <summary>The last stage of a run, which maps the rows and does something with their events: posts them, or prints them.</summary>
internal interface IEventSender
{
    /// <summary>Each pixel's totals so far; null until it has started. They may be read from another thread.</summary>
    IReadOnlyList<SendSummary>? Totals { get; }

    /// <summary>Throws if the rows lack a column that it needs.</summary>
    void Fit(TableSource table)
    {
    }

    Task SendAsync(ReadyRows rows, SendOptions options, CancellationToken cancellationToken);
}

/// <summary>The rows that have passed all stages before the mapping.</summary>
/// <param name="Rows">Each is valid until the next is read.</param>
/// <param name="Mapper">For these columns.</param>
/// <param name="Stage">Maps a row into a batch, as the run's mapping stage.</param>
/// <param name="Keys">What to save of a row that fails before it is an event.</param>
internal sealed record ReadyRows(IEnumerable<TableRow> Rows, JobMapper Mapper, RowMapper Stage, RowKeys Keys);
