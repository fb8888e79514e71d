using System.Text.Json;

namespace MetaCapi.Testing;

/// <summary>An event that the sandbox stored.</summary>
public sealed class SandboxEvent
{
    internal SandboxEvent(string pixelId, string? testEventCode, JsonElement json)
    {
        PixelId = pixelId;
        TestEventCode = testEventCode;
        Json = json;
    }

    /// <summary>The pixel or dataset that it was sent to.</summary>
    public string PixelId { get; }

    /// <summary>The <c>test_event_code</c> of its request, if any.</summary>
    public string? TestEventCode { get; }

    /// <summary>The event as it was sent.</summary>
    public JsonElement Json { get; }

    /// <summary>Its <c>event_name</c>.</summary>
    public string EventName => Json.GetProperty("event_name"u8).GetString()!;

    /// <summary>Its <c>event_id</c>, if any.</summary>
    public string? EventId => Json.TryGetProperty("event_id"u8, out var id) ? id.GetString() : null;

    /// <summary>The event's JSON text.</summary>
    public override string ToString() => Json.GetRawText();
}
