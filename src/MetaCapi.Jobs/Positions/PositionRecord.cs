using MetaCapi.Jobs.Results;

namespace MetaCapi.Jobs.Positions;

/// <summary>One owner's position in a store.</summary>
internal sealed class PositionRecord
{
    private readonly IJobStore? _store;
    private readonly PositionOwner _owner;
    private bool _isOwnerless;

    private PositionRecord(IJobStore? store, PositionOwner owner) => (_store, _owner) = (store, owner);

    /// <summary>What the store holds.</summary>
    public SavedPosition Saved { get; private set; } = SavedPosition.None;

    /// <summary>Why the run starts where it does, if that may come as a surprise.</summary>
    public string? Note { get; private set; }

    /// <param name="store">Null keeps the position for this run alone.</param>
    /// <param name="owner">Whose position to read.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    public static async Task<PositionRecord> ReadAsync(IJobStore? store, PositionOwner owner, CancellationToken cancellationToken)
    {
        var record = new PositionRecord(store, owner);
        if (store is null)
        {
            return record;
        }

        if (await store.ReadRecordAsync(owner.PositionName, cancellationToken).ConfigureAwait(false) is { } own)
        {
            record.Saved = SavedPosition.Parse(own);
        }
        else if (owner.OwnerlessName is { } name && await store.ReadRecordAsync(name, cancellationToken).ConfigureAwait(false) is { } ownerless)
        {
            (record.Saved, record._isOwnerless) = (SavedPosition.Parse(ownerless), true);
            record.Note = owner.IsJobsOwn ? null : "The run starts from a watermark that does not say which pixel, tokens and parameters it was saved for. "
                + "If they were others, read the earlier rows with --since.";
        }
        else if ((await store.ReadRecordsAsync(PositionOwner.PositionsOf(owner.Job), cancellationToken).ConfigureAwait(false)).Count > 0)
        {
            record.Note = "The job's saved positions are for other pixels, endpoints, tokens, parameters or watermarks, so this run starts one of its own.";
        }

        return record;
    }

    public async Task SaveAsync(SavedPosition position, Secrets secrets, DateTimeOffset now)
    {
        position = position with { Owner = secrets.Scrub(_owner.Description), SavedAt = now };
        if (_store is not null)
        {
            await _store.WriteRecordAsync(_owner.PositionName, position.ToJson()).ConfigureAwait(false);
        }

        Saved = position;

        // It was most likely the job's own. A trial must leave it to that run, and after that run nobody else may start from it.
        if (_isOwnerless && _owner.IsJobsOwn)
        {
            await _store!.WriteRecordAsync(_owner.OwnerlessName!, null).ConfigureAwait(false);
            _isOwnerless = false;
        }
    }
}

internal static class JobStoreRecords
{
    public static async Task<string?> ReadRecordAsync(this IJobStore store, string name, CancellationToken cancellationToken) =>
        (await store.ReadRecordsAsync(name, cancellationToken).ConfigureAwait(false)).GetValueOrDefault(name);
}
