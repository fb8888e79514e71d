using MetaCapi.Delivery;

namespace MetaCapi.Jobs.Positions;

/// <summary>Moves a job's position, and only past rows that are delivered, skipped, or refused and saved as rejects.</summary>
/// <param name="tracker">Reads the rows.</param>
/// <param name="save">Stores a position.</param>
/// <param name="sendsRowsAsRead">Whether the rows that are sent are the source's, one for one and while it is being read.</param>
internal sealed class PositionKeeper(IPositionTracker tracker, Func<SavedPosition, Task> save, bool sendsRowsAsRead)
{
    public const string HeldBack = "The position is held back by rows that failed. The next run reads them again: it sends those that an outage or the "
        + "setup kept back, and with a rejects file it moves past the others.";

    private long _settledRows;
    private string? _savedValue;

    public string? WhyItStayed { get; private set; }

    public SendOptions Follow(SendOptions send) => send with { Bookmark = tracker.Bookmark, OnSettled = OnSettledAsync };

    /// <summary>Called when the send has returned.</summary>
    /// <param name="rowsSent">How many rows it was given.</param>
    /// <param name="total">What became of them.</param>
    public async Task FinishAsync(long rowsSent, SendSummary total)
    {
        if (total.StoppedEarly)
        {
            return;
        }

        if (_settledRows < rowsSent)
        {
            WhyItStayed = HeldBack;
        }
        else if (!tracker.HasEnded)
        {
            WhyItStayed = "The position stays, because a transform did not read its input to the end.";
        }
        else if (tracker.AtEnd is { } next && (next.Value != _savedValue || next.Settled.Count > 0))
        {
            await SaveAsync(next).ConfigureAwait(false);
        }
    }

    private async ValueTask OnSettledAsync(Checkpoint checkpoint)
    {
        _settledRows = checkpoint.Row;
        if (sendsRowsAsRead && tracker.After(checkpoint.Row, checkpoint.Bookmark) is { Value: not null } soFar && soFar.Value != _savedValue)
        {
            await SaveAsync(soFar).ConfigureAwait(false);
        }
    }

    private async Task SaveAsync(SavedPosition position)
    {
        await save(position).ConfigureAwait(false);
        _savedValue = position.Value;
        await tracker.OnSavedAsync(position).ConfigureAwait(false);
    }
}
