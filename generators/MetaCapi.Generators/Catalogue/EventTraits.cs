namespace MetaCapi;

/// <summary>What an event's own values say about the rules that apply to it.</summary>
[Flags]
internal enum EventTraits : byte
{
    None = 0,
    PhysicalStore = 1,
    Messaging = 2,
    Purchase = 4,
    App = 8,
    Messenger = 16,
    WhatsApp = 32,
    Instagram = 64,
    LimitedDataUse = 128,
}
