namespace MetaCapi.Delivery;

/// <summary>Some events of a batch on their way to one pixel, and what the attempts so far have shown.</summary>
/// <param name="pixel">Where they go.</param>
/// <param name="batch">The completed batch.</param>
/// <param name="json">What completing it gave.</param>
/// <param name="events">The indexes of the events to send.</param>
/// <param name="control">The send's stop signals.</param>
internal sealed class Request(PixelTarget pixel, EventBatch batch, ReadOnlyMemory<byte> json, ReadOnlyMemory<int> events, SendControl control)
{
    public PixelTarget Pixel => pixel;

    public ReadOnlyMemory<int> Events => events;

    public SendControl Control => control;

    /// <summary>Meta never deduplicates these, so once it may have one, it is not sent again.</summary>
    public bool IsMessaging { get; } = !events.IsEmpty && (batch.Events[events.Span[0]].Traits & EventTraits.Messaging) != 0;

    /// <summary>Runs on a full confirmation while the request still counts as in flight, which bounds what a crash repeats.</summary>
    public Func<ReadOnlyMemory<int>, ValueTask>? OnConfirmed { get; init; }

    public Reply? LastReply { get; set; }

    public bool MayBeStored { get; set; }

    public int Attempts { get; set; }

    public int Throttles { get; set; }

    public int Blocks { get; set; }

    public ReadOnlyMemory<byte> JsonOf(int index) => batch.GetJson(index);

    public bool HasStaleEvent(long nowSeconds)
    {
        var all = batch.Events;
        foreach (var index in events.Span)
        {
            if (EventAge.Check(all[index].EventTime, all[index].Traits, nowSeconds) is not null)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The events as slices of the batch's buffer, neighbours joined, to be separated by commas.</summary>
    public List<ReadOnlyMemory<byte>> Slices()
    {
        var slices = new List<ReadOnlyMemory<byte>>(1);
        var all = batch.Events;
        var indexes = events.Span;
        for (int first = 0, last = 0; first < indexes.Length; first = ++last)
        {
            while (last + 1 < indexes.Length && indexes[last + 1] == indexes[last] + 1)
            {
                last++;
            }

            slices.Add(json[all[indexes[first]].Offset..(all[indexes[last]].Offset + all[indexes[last]].Length)]);
        }

        return slices;
    }
}
