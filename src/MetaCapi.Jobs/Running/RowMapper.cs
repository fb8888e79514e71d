using MetaCapi.Delivery;
using MetaCapi.Jobs.Mappers;
using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Running;

/// <summary>The mapping as a stage of a run.</summary>
internal sealed class RowMapper(JobMapper mapper, Secrets secrets, StageClock clock, Stage stage)
{
    private readonly Func<TableRow, TableRow> _fit = mapper.NewRowFitter();
    private long _lastMapped;

    /// <summary>Puts a row into a chunk. With pixels from columns, a row may go into several.</summary>
    public void Add(Chunk chunk, TableRow row, long number)
    {
        var outer = clock.Switch(stage);
        var events = chunk.Batch.Count;
        row = _fit(row);
        if (row.Fault is { } fault)
        {
            // It names its file, whose path may come from a variable.
            chunk.Fail(new RowError(number, null, fault with { Reason = secrets.Scrub(fault.Reason) }));
        }
        else
        {
            chunk.Add(mapper.Mapper, row, number);
        }

        if (chunk.Batch.Count > events && _lastMapped != number)
        {
            _lastMapped = number;
            stage.RowsOut++;
        }

        clock.Switch(outer);
    }
}
