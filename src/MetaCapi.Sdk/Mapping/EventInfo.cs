namespace MetaCapi;

/// <summary>Where an event lies in its batch, and what the sender must know of it without parsing it.</summary>
internal struct EventInfo
{
    public int Offset;
    public int Length;
    public long Row;
    public long EventTime;
    public ulong Fields;
    public Landmarks Landmarks;
    public EventTraits Traits;

    /// <summary>It was mapped earlier and is passed on byte for byte, so its own findings were made then.</summary>
    public bool IsVerbatim;

    /// <summary>It repeats an earlier event of its run, and is not to be sent.</summary>
    public bool IsWithheld;

    public readonly bool HasId => Landmarks[(int)Landmark.EventId].Length > 0;

    /// <summary>Meta counts each copy of such an event, whatever its id.</summary>
    public readonly bool IsMessaging => (Traits & EventTraits.Messaging) != 0;
}
