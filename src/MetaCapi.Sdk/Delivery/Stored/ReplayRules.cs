namespace MetaCapi.Delivery;

/// <summary>Decides which rejects a replay leaves out unless it is asked for them.</summary>
internal sealed class ReplayRules(SendOptions options, CapiOptions client)
{
    private readonly bool _skipsRehearsed = !options.IncludeRehearsed && client.Rehearsal is null;

    /// <summary>Whether Meta drops a second copy: by its id, or for a store's event by its order or its customer.</summary>
    public static bool CanBeDeduplicated(in EventInfo info) =>
        !info.IsMessaging && (info.HasId || (info.Traits & EventTraits.PhysicalStore) != 0);

    /// <summary>Null for a reject that is sent.</summary>
    public FindingCode? WhySkipped(RejectedRow reject, in EventInfo info)
    {
        if (_skipsRehearsed && reject.Rehearsal is not null)
        {
            return FindingCode.RehearsalSkipped;
        }

        return reject.Kind == FailureKind.Unconfirmed && !options.IncludeUnconfirmed && !CanBeDeduplicated(info) ? FindingCode.UnconfirmedSkipped : null;
    }
}
