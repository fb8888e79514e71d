using MetaCapi.Delivery;

namespace MetaCapi.Etl;

/// <summary>The mapping as a stage of a run.</summary>
internal sealed class RowMapper(JobMapper mapper, Secrets secrets, StageClock clock, Stage stage)
{
    private readonly AbsentKeys _absent = new(mapper.Columns);
    private readonly LateConsent? _lateConsent = mapper.Mapper is Dynamic.ModeMapper ? new() : null;
    private long _lastMapped;

    /// <summary>Puts a row into a chunk. With pixels from columns, a row may go into several.</summary>
    public void Add(Chunk chunk, TableRow row, long number)
    {
        var outer = clock.Switch(stage);
        var events = chunk.Batch.Count;
        if ((_lateConsent?.Guard(row) ?? row).Fault is { } fault)
        {
            // It names its file, whose path may come from a variable.
            chunk.Fail(new RowError(number, null, fault with { Reason = secrets.Scrub(fault.Reason) }));
        }
        else if (mapper.Mapper is null)
        {
            chunk.Fail(new RowError(number, null, new RowFault(ErrorCode.MalformedRow, "the row has no columns")));
        }
        else
        {
            chunk.Add(mapper.Mapper, _absent.Widen(row), number);
        }

        if (chunk.Batch.Count > events && _lastMapped != number)
        {
            _lastMapped = number;
            stage.RowsOut++;
        }

        clock.Switch(outer);
    }
}
