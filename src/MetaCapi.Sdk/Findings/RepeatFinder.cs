using System.Runtime.InteropServices;

namespace MetaCapi;

/// <summary>
/// Finds the events that repeat an earlier one of their run. Batches come in the order of their rows, so the same input gives the same
/// answer, however its requests overlap.
/// </summary>
/// <param name="hasLedger">A ledger takes each event once, so no repeat is sent. It knows an event without an id by all of its bytes.</param>
/// <param name="isReplay">Each failed run adds its rows to a rejects file again, so there a row's number and bytes stand in for a missing id.</param>
internal sealed class RepeatFinder(bool hasLedger, bool isReplay = false) : IDisposable
{
    /// <summary>About as many loads as a processor keeps under way.</summary>
    private const int PrefetchLead = 12;

    private readonly RecentEvents _recent = new();
    private readonly List<ulong> _fingerprints = [];

    /// <summary>Counts a completed batch's repeats, and withholds those that must not be sent.</summary>
    /// <param name="batch">The batch.</param>
    /// <param name="json">What completing it gave.</param>
    /// <param name="destination">Tells apart the events of one run that go to different pixels.</param>
    /// <param name="repeats">Gets the rows of the repeats.</param>
    public void Find(EventBatch batch, ReadOnlySpan<byte> json, int destination, ref RowCount repeats)
    {
        var events = batch.Events;
        CollectionsMarshal.SetCount(_fingerprints, events.Length);
        var fingerprints = CollectionsMarshal.AsSpan(_fingerprints);
        for (var i = 0; i < events.Length; i++)
        {
            fingerprints[i] = Identify(events[i], json, (ulong)destination);
        }

        for (var i = 0; i < events.Length; i++)
        {
            _recent.Prefetch(fingerprints[Math.Min(i + PrefetchLead, events.Length - 1)]);
            if (fingerprints[i] == 0 || _recent.Add(fingerprints[i]))
            {
                continue;
            }

            repeats.Add(events[i].Row);

            // Meta drops other repeats itself, but counts each messaging event that it gets, and each one without an id.
            if (hasLedger || !events[i].HasId || events[i].IsMessaging)
            {
                batch.Withhold(i);
            }
        }
    }

    public void Dispose() => _recent.Dispose();

    /// <summary>Zero for an event that nothing identifies. A name that is the same for all rows has no place, and needs none.</summary>
    private ulong Identify(in EventInfo info, ReadOnlySpan<byte> json, ulong seed)
    {
        var id = info.Landmarks[(int)Landmark.EventId];
        if (id.Length == 0)
        {
            return IdentifyWithoutId(json.Slice(info.Offset, info.Length), info.Row, seed);
        }

        if (info.Landmarks[(int)Landmark.EventName] is { Length: > 0 } name)
        {
            seed = Fingerprint.Of(name.In(json), seed);
        }

        if ((info.Traits & EventTraits.PhysicalStore) != 0 && info.Landmarks[(int)Landmark.ItemNumber] is { Length: > 0 } item)
        {
            seed = Fingerprint.Of(item.In(json), seed);
        }

        return Fingerprint.Of(id.In(json), seed);
    }

    private ulong IdentifyWithoutId(ReadOnlySpan<byte> json, long row, ulong seed)
    {
        if (hasLedger)
        {
            return Fingerprint.Of(json, seed);
        }

        // An event that never got into a queue has no number.
        return isReplay && row > 0 ? Fingerprint.Of(MemoryMarshal.AsBytes([row]), Fingerprint.Of(json, seed)) : 0;
    }
}
