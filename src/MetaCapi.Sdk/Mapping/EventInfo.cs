namespace MetaCapi;

/// <summary>Where an event lies in its batch, and what the sender must know of it without parsing it.</summary>
internal readonly record struct EventInfo(int Offset, int Length, long Row, long EventTime, EventTraits Traits, ulong Fields);
