namespace MetaCapi.Delivery;

/// <summary>When an event was first in a request that met a certain refusal.</summary>
/// <param name="Kind">The class of the refusal.</param>
/// <param name="Subcode">Meta's subcode.</param>
/// <param name="At">A moment of the pixel's <see cref="PassRecord"/>; 0 for an event that has met none.</param>
internal readonly record struct FirstRefusal(ReplyKind Kind, int? Subcode, long At);

/// <summary>Tells, for one batch, which refusals follow the events around and which the setup may explain.</summary>
/// <param name="batch">The batch.</param>
/// <param name="passes">The pixel's record.</param>
/// <param name="outbox">What earlier drains learned, if the events come from an outbox.</param>
internal sealed class RefusalHistory(EventBatch batch, PassRecord passes, OutboxMemory? outbox)
{
    private FirstRefusal[]? _first;

    /// <summary>Notes a refusal, and tells whether the events met it before, with another request passing in between.</summary>
    public bool Add(Request request, Reply reply)
    {
        var first = _first ??= Recall();
        var (now, followsThem) = (passes.Now(), true);
        foreach (var index in request.Events.Span)
        {
            if (first[index].At == 0 || (first[index].Kind, first[index].Subcode) != (reply.Kind, reply.Subcode))
            {
                first[index] = new FirstRefusal(reply.Kind, reply.Subcode, now);
            }

            followsThem &= request.LatestPassBeforeAttempt > first[index].At;
        }

        return followsThem;
    }

    /// <summary>Whether one more try would settle whose fault a refused event's is.</summary>
    public bool HasPassSince(int index) => passes.LatestPass > _first![index].At;

    /// <summary>Lets a later drain go on from here.</summary>
    public void Remember(int index) => outbox?.RememberRefusal(batch.Events[index].Row, _first![index]);

    private FirstRefusal[] Recall()
    {
        var first = new FirstRefusal[batch.Count];
        for (var index = 0; outbox is not null && index < first.Length; index++)
        {
            first[index] = outbox.RefusalOf(batch.Events[index].Row);
        }

        return first;
    }
}
