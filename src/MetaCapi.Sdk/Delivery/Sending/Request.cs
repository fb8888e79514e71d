namespace MetaCapi.Delivery;

/// <summary>How hard a request is tried after temporary faults.</summary>
internal enum Persistence
{
    /// <summary>With the client's retries, and through an outage if the send waits those out.</summary>
    Usual,

    /// <summary>The same, but server errors that outlast the retries are first searched for an event that causes them.</summary>
    IsolateServerErrors,

    /// <summary>Once, as a step of that search.</summary>
    Once,
}

/// <summary>Some events of a batch on their way to one pixel, and what the attempts so far have shown.</summary>
/// <param name="watch">Where they go, and how the send has fared there.</param>
/// <param name="batch">The completed batch.</param>
/// <param name="json">What completing it gave.</param>
/// <param name="events">The indexes of the events to send.</param>
internal sealed class Request(PixelWatch watch, EventBatch batch, ReadOnlyMemory<byte> json, ReadOnlyMemory<int> events)
{
    public PixelWatch Watch => watch;

    public PixelTarget Pixel => watch.Pixel;

    public ReadOnlyMemory<int> Events => events;

    public SendControl Control => watch.Control;

    public Persistence Persistence { get; init; }

    /// <summary>Meta never deduplicates these, so once it may have one, it is not sent again.</summary>
    public bool IsMessaging { get; } = !events.IsEmpty && batch.Events[events.Span[0]].IsMessaging;

    /// <summary>Runs on a full confirmation while the request still counts as in flight, which bounds what a crash repeats.</summary>
    public Func<ReadOnlyMemory<int>, ValueTask>? OnConfirmed { get; init; }

    public Reply? LastReply { get; set; }

    public bool MayBeStored { get; set; }

    public int Attempts { get; set; }

    public int Throttles { get; set; }

    public int Blocks { get; set; }

    /// <summary>The moment of its first temporary fault, in the pixel's <see cref="PassRecord"/>.</summary>
    public long? FirstFault { get; set; }

    /// <summary>The pixel's <see cref="PassRecord.LatestPass"/> when the latest attempt began.</summary>
    public long LatestPassBeforeAttempt { get; set; }

    /// <summary>Whether it failed again after another request had passed, so that an outage does not explain it.</summary>
    public bool FailsWhileOthersPass => LatestPassBeforeAttempt > FirstFault;

    /// <summary>Whether the pixel's <see cref="OutageClock"/> counts it as waiting.</summary>
    public bool IsOnTheClock { get; set; }

    /// <summary>Whether its last attempt gave it the pixel's one chance to look for an event that makes the server fail.</summary>
    public bool HasLeaveToIsolate { get; set; }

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
