using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MetaCapi.Etl;

/// <summary>How far a job's source is settled, as its state file keeps it.</summary>
/// <param name="Value">All rows below this are settled. Those with this very value are read again, since more of them may come.</param>
/// <param name="Settled">Digests of rows that will be read again although they are settled.</param>
internal sealed record Watermark(string? Value, IReadOnlySet<ulong> Settled)
{
    private const int Version = 1;
    private const string Marker = "watermark_version";

    public static Watermark None { get; } = new(null, new HashSet<ulong>());

    /// <summary>The <see cref="WatermarkColumn.ReadAs"/> under which the value was the highest. A state file need not have it.</summary>
    public string? ReadAs { get; init; }

    /// <summary>
    /// The name in the state file: a digest, since the job's name may come from a variable. Like the ledger, it keeps a
    /// rehearsal from moving the real run's watermark.
    /// </summary>
    public static string NameOf(string job, string column, string? rehearsal) =>
        $"{(rehearsal is null ? "" : rehearsal + ":")}job:{TextDigest.Of([job, column])}";

    /// <summary>Null for text of another version, or of something else.</summary>
    public static Watermark? Parse(string text)
    {
        try
        {
            return JsonNode.Parse(text) is JsonObject saved && (int?)saved[Marker] == Version && saved["settled"] is JsonArray settled
                ? new Watermark((string?)saved["value"], settled.Select(digest => Convert.ToUInt64((string?)digest, 16)).ToHashSet())
                {
                    ReadAs = (string?)saved["read_as"],
                }
                : null;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException or FormatException or OverflowException or ArgumentException)
        {
            return null;
        }
    }

    public string ToJson() => new JsonObject
    {
        [Marker] = Version,
        ["value"] = Value,
        ["read_as"] = ReadAs,
        ["settled"] = new JsonArray([.. Settled.Order().Select(digest => (JsonNode)digest.ToString("x16", CultureInfo.InvariantCulture))]),
    }.ToJsonString();
}
