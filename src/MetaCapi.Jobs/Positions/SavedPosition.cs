using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Etl;

namespace MetaCapi.Jobs.Positions;

/// <summary>How far a job's source is settled, as its store keeps it.</summary>
/// <param name="Value">A source's own position, or a watermark: all rows below it are settled, and those with this very value are read again.</param>
/// <param name="Settled">Digests of rows that will be read again although they are settled.</param>
internal sealed record SavedPosition(string? Value, IReadOnlySet<ulong> Settled)
{
    private const int Version = 1;
    private const string Marker = "position_version";

    /// <summary>A watermark that names no owner has the same members, as far as it has them.</summary>
    private const string OwnerlessMarker = "watermark_version";

    public static SavedPosition None { get; } = new(null, new HashSet<ulong>());

    /// <summary>The culture and format under which the value was the highest.</summary>
    public string? ReadAs { get; init; }

    /// <summary>The moment that the value stands for, if it is a time.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>Whose it is, for people to read.</summary>
    public string? Owner { get; init; }

    public DateTimeOffset? SavedAt { get; init; }

    /// <summary>A position that a source has given.</summary>
    public static SavedPosition? At(string? position) => position is null ? null : None with { Value = position };

    /// <exception cref="JobException">It is of another version, or something else.</exception>
    public static SavedPosition Parse(string text)
    {
        try
        {
            if (JsonNode.Parse(text) is JsonObject saved && (int?)(saved[Marker] ?? saved[OwnerlessMarker]) == Version && saved["settled"] is JsonArray settled)
            {
                return new SavedPosition((string?)saved["value"], settled.Select(digest => Convert.ToUInt64((string?)digest, 16)).ToHashSet())
                {
                    ReadAs = (string?)saved["read_as"],
                    Time = (DateTimeOffset?)saved["time"],
                    Owner = (string?)saved["owner"],
                    SavedAt = (DateTimeOffset?)saved["saved_at"],
                };
            }
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException or FormatException or OverflowException or ArgumentException)
        {
            // Told below.
        }

        throw new JobException("The job's state holds a position of a newer version, or a damaged one. Update MetaCapi, or forget it with metacapi reset.");
    }

    public string ToJson() => new JsonObject
    {
        [Marker] = Version,
        ["value"] = Value,
        ["read_as"] = ReadAs,
        ["time"] = Time,
        ["owner"] = Owner,
        ["saved_at"] = SavedAt,
        ["settled"] = new JsonArray([.. Settled.Order().Select(digest => (JsonNode)digest.ToString("x16", CultureInfo.InvariantCulture))]),
    }.ToJsonString();
}
