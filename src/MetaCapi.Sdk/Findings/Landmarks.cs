using System.Runtime.CompilerServices;

namespace MetaCapi;

/// <summary>The values by which a run compares its events with each other.</summary>
internal enum Landmark : byte
{
    None,
    EventName,
    EventId,
    ItemNumber,
    Email,
    Phone,
    ExternalId,
    IpAddress,
}

/// <summary>Where a value's JSON lies in its batch's buffer. The default is no value.</summary>
internal readonly record struct ValuePlace(int Start, int Length)
{
    public ReadOnlySpan<byte> In(ReadOnlySpan<byte> buffer) => buffer.Slice(Start, Length);
}

/// <summary>The place of each <see cref="Landmark"/> of one event, so that nothing has to parse it again.</summary>
[InlineArray(Count)]
internal struct Landmarks
{
    public const int Count = 8;

    private static readonly string?[] Paths =
        [null, "event_name", "event_id", "custom_data.item_number", "user_data.em", "user_data.ph", "user_data.external_id", "user_data.client_ip_address"];

    private ValuePlace _first;

    public static Landmark Of(string path) => (Landmark)Math.Max(0, Array.IndexOf(Paths, path));

    public static string? PathOf(Landmark landmark) => Paths[(int)landmark];
}
