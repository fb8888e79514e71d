using MetaCapi.Delivery;

namespace MetaCapi.Etl;

/// <summary>Moves a job's saved watermark, and only past rows that are delivered, skipped or saved as rejects.</summary>
internal sealed class WatermarkKeeper
{
    private readonly IJobStore? _state;
    private readonly string _name;
    private readonly bool _movesDuringRun;
    private long _settledRows;

    private WatermarkKeeper(JobDefinition job, JobOptions options, IJobStore? state, string name, Watermark saved)
    {
        (_state, _name, Value) = (options.DryRun ? null : state, name, saved.Value);
        Rows = new NewRows(job, saved, options.Since, options.Client.TimeProvider);

        // Otherwise the rows that are sent are not the rows just read, in the order of their values.
        _movesDuringRun = job.Source!.IsQuery && job.Transforms.Count == 0 && !job.HasGate;
    }

    public NewRows Rows { get; }

    /// <summary>What the state file holds.</summary>
    public string? Value { get; private set; }

    public string? WhyItStayed { get; private set; }

    public static async Task<WatermarkKeeper> OpenAsync(JobDefinition job, JobOptions options, IJobStore? state)
    {
        var name = Watermark.NameOf(job.Name, job.Source!.Watermark!.Text, options.Client.Rehearsal);
        var text = state is null ? null : (await state.ReadRecordsAsync(name).ConfigureAwait(false)).GetValueOrDefault(name);
        var saved = text is null ? Watermark.None
            : Watermark.Parse(text) ?? throw new JobException("The state file holds a watermark of a newer version. Update MetaCapi.");
        return new WatermarkKeeper(job, options, state, name, saved);
    }

    public SendOptions Follow(SendOptions send) => send with { Bookmark = () => _movesDuringRun ? Rows.SoFar : null, OnSettled = OnSettledAsync };

    /// <summary>Called when the send has returned.</summary>
    /// <param name="rowsSent">How many rows it was given.</param>
    /// <param name="total">What became of them.</param>
    public async Task FinishAsync(long rowsSent, SendSummary total)
    {
        if (total.StoppedEarly || _state is null)
        {
            return;
        }

        WhyItStayed = _settledRows < rowsSent ? "The watermark is held back by rows that failed and are not saved, or that the setup may have kept back. "
            + "A rejects file lets it move past the former."
            : !Rows.HasEnded ? "The watermark stays, because a transform did not read its input to the end."
            : null;
        if (WhyItStayed is null && Rows.RowsRead > 0)
        {
            var next = Rows.Next;
            await SaveAsync(next with { Value = next.Value ?? Value }).ConfigureAwait(false);
        }
    }

    private async ValueTask OnSettledAsync(Checkpoint checkpoint)
    {
        _settledRows = checkpoint.Row;
        if (checkpoint.Bookmark is Watermark { Value: not null } soFar && soFar.Value != Value)
        {
            await SaveAsync(soFar).ConfigureAwait(false);
        }
    }

    private async Task SaveAsync(Watermark watermark)
    {
        if (_state is not null)
        {
            await _state.WriteRecordAsync(_name, watermark.ToJson()).ConfigureAwait(false);
            Value = watermark.Value;
        }
    }
}
