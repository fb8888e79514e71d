using System.Text.Json;

namespace MetaCapi.Testing;

/// <summary>A request that the sandbox saw, and its outcome. It never holds the token.</summary>
public sealed class SandboxRequest
{
    internal SandboxRequest()
    {
    }

    /// <summary>Its place among the sandbox's requests, from 1.</summary>
    public long Number { get; internal set; }

    /// <summary>When it arrived, on <see cref="SandboxOptions.TimeProvider"/>.</summary>
    public DateTimeOffset ReceivedAt { get; internal init; }

    /// <summary>The version in its path, such as <c>v26.0</c>; null if that was malformed.</summary>
    public string? ApiVersion { get; internal init; }

    /// <summary>The pixel or dataset id in its path; null if that was malformed.</summary>
    public string? PixelId { get; internal init; }

    /// <summary>Its <c>test_event_code</c>, if any.</summary>
    public string? TestEventCode { get; internal init; }

    /// <summary>Its <c>partner_agent</c>, if any.</summary>
    public string? PartnerAgent { get; internal init; }

    /// <summary>Its <c>upload_tag</c>, if any.</summary>
    public string? UploadTag { get; internal init; }

    /// <summary>The size of its body.</summary>
    public long ByteCount { get; internal init; }

    /// <summary>
    /// The events that it carried, stored or not; none if the body was unreadable or too large. With
    /// <see cref="SandboxOptions.KeepEvents"/> off, the elements are valid only during <see cref="SandboxOptions.OnRequest"/>.
    /// </summary>
    public IReadOnlyList<JsonElement> Events { get; internal init; } = [];

    /// <summary>How many events it carried.</summary>
    public int EventCount => Events.Count;

    /// <summary>How many of them were stored, duplicates aside.</summary>
    public int StoredCount { get; internal set; }

    /// <summary>How many of them were dropped as repeats.</summary>
    public int DuplicateCount { get; internal set; }

    /// <summary>The HTTP status of the reply; 0 if the connection was cut before one.</summary>
    public int StatusCode { get; internal init; }

    /// <summary>Meta's error code, if the reply had one.</summary>
    public int? ErrorCode { get; internal init; }

    /// <summary>Meta's error subcode, if the reply had one.</summary>
    public int? ErrorSubcode { get; internal init; }

    /// <summary>Why it was refused. Unlike most of Meta's replies, this names the event at fault; it quotes no values.</summary>
    public string? ErrorMessage { get; internal init; }

    /// <summary>Notes on what was allowed but unwise, as in a reply's <c>messages</c>.</summary>
    public IReadOnlyList<string> Messages { get; internal init; } = [];

    /// <summary>The fault that struck it, if any.</summary>
    public SandboxFault? Fault { get; internal init; }

    /// <summary>One line that is safe to print.</summary>
    public override string ToString() =>
        $"#{Number} pixel {PixelId ?? "?"}: {EventCount} sent, {StoredCount} stored"
        + (DuplicateCount > 0 ? $", {DuplicateCount} repeated" : "")
        + (StatusCode > 0 ? $", HTTP {StatusCode}" : ", no reply")
        + (Fault is null ? "" : $", fault {Fault}")
        + (ErrorCode is null ? "" : $", error {ErrorCode}{(ErrorSubcode is null ? "" : "/")}{ErrorSubcode}: {ErrorMessage}");
}
