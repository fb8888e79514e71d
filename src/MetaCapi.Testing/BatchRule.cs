namespace MetaCapi.Testing;

/// <summary>What becomes of the valid events in a request that holds an invalid one. Meta has documented both rules.</summary>
public enum BatchRule
{
    /// <summary>The request fails and nothing is stored.</summary>
    RefuseAll,

    /// <summary>The request fails, yet valid events with an <c>event_id</c> are stored, unless some event is too old.</summary>
    KeepValid,
}
