namespace MetaCapi.Delivery;

// A request that gets HTTP 500 through all of its retries may hold one event that the server cannot bear.
internal sealed partial class BatchDelivery
{
    // The halves and the quarters. Once some part has passed, the search is worth more.
    private const int MostFailuresWithNoPass = 6;
    private const int MostFailuresInARow = 40;

    /// <summary>Tries ever smaller parts, once each, so that such an event takes no others with it.</summary>
    private async ValueTask IsolateAsync(Request whole, Memory<int> events, Reply fault)
    {
        var parts = new SplitQueue();
        var stuck = new List<int>();
        var (failuresLeft, othersPass) = (MostFailuresWithNoPass, whole.FailsWhileOthersPass);
        Divide(events);
        while (parts.TryTake(out var part))
        {
            if (failuresLeft == 0)
            {
                stuck.AddRange(part.Span);
                continue;
            }

            var request = NewRequest(part, Persistence.Once);
            var reply = await PostAsync(request).ConfigureAwait(false);
            if (reply.Kind == ReplyKind.Temporary)
            {
                failuresLeft--;
                Divide(part);
                continue;
            }

            (failuresLeft, othersPass) = (MostFailuresInARow, othersPass || reply.IsAnswer);
            Follow(request, part, reply);
        }

        // With one request at a time, only giving way lets the batches behind show whether this is an outage.
        var givesWay = _sender.Options.MaxConcurrency == 1 && whole.Attempts > _sender.Options.MaxRetries;
        var waitsOut = _watch.WaitsOutOutages && !othersPass && !givesWay;
        Memory<int> rest = stuck.ToArray();
        if (waitsOut && !rest.IsEmpty)
        {
            await SendAsync(NewRequest(rest, Persistence.Usual), rest).ConfigureAwait(false);
        }
        else
        {
            Follow(whole, rest, fault);
        }

        void Divide(Memory<int> failed)
        {
            if (failed.Length > 1)
            {
                parts.AddHalves(failed);
            }
            else
            {
                stuck.Add(failed.Span[0]);
            }
        }
    }
}
