namespace MetaCapi;

internal enum CellKind : byte
{
    Missing,

    /// <summary>A step left nothing of the value. It is missing, and a match key counts it as unusable.</summary>
    Unusable,

    /// <summary>The value has no single reading. That fails the row, but a match key or an optional detail is only left out.</summary>
    Unreadable,

    /// <summary>A step failed, which fails the row.</summary>
    Failed,

    /// <summary>A SHA-256 from the source, which steps must leave alone.</summary>
    Digest,

    // Steps run only on the kinds from here on.
    Text,
    Integer,
    Decimal,
    Boolean,

    /// <summary>A date and time with a known offset.</summary>
    Instant,

    /// <summary>A date and time to be read in the mapping's time zone.</summary>
    LocalTime,

    /// <summary>A day, to be read in the mapping's time zone.</summary>
    Date,
    Json,
}
