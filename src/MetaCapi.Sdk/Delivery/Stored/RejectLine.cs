using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Delivery;

/// <summary>One line of a rejects file. Each carries the format's version, so that files can be filtered, cut and joined.</summary>
internal static class RejectLine
{
    public const int Longest = 16 * 1024 * 1024;

    private const int Version = 1;
    private const string Marker = "rejects_version";
    private const string UncheckedKeys = "unchecked_keys";

    // In the order of FailureKind.
    private static readonly string[] Kinds = ["invalid", "refused", "not_delivered", "unconfirmed"];
    private static readonly JsonDocumentOptions Reading = new() { MaxDepth = Limits.EventDepth };

    public static void Write(RejectedRow row, IBufferWriter<byte> output)
    {
        using (var writer = new Utf8JsonWriter(output, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            writer.WriteStartObject();
            writer.WriteNumber(Marker, Version);
            writer.WriteNumber("row", row.Row);
            writer.WriteString("pixel_id", row.PixelId);
            writer.WriteString("kind", Kinds[(int)row.Kind]);
            if (row.HasCode)
            {
                writer.WriteString("code", row.Code);
                WriteUncheckedKeys(row.Event.Span, writer);
            }

            if (row.Rehearsal is not null)
            {
                writer.WriteString("rehearsal", row.Rehearsal);
            }

            writer.WriteString("field", row.Field);
            writer.WriteString("reason", row.Reason);
            if (row.Key is { } key)
            {
                writer.WriteStartObject("key");
                foreach (var (column, value) in key)
                {
                    writer.WriteString(column, value);
                }

                writer.WriteEndObject();
            }

            if (!row.Event.IsEmpty)
            {
                // In JSON, a raw line break can only be white space.
                var json = row.Event.Span;
                writer.WritePropertyName("event");
                writer.WriteRawValue(json.ContainsAny("\r\n"u8) ? json.ToArray().Where(b => b is not ((byte)'\r' or (byte)'\n')).ToArray() : json, skipInputValidation: true);
            }

            writer.WriteEndObject();
        }

        output.Write("\n"u8);
    }

    /// <summary>Judges a file by its first line, which a crash may have cut short.</summary>
    public static void EnsureIsOurs(byte[] firstLine, string path)
    {
        // Windows PowerShell writes this when a file is filtered with ">".
        if (firstLine is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
        {
            throw new InvalidDataException($"{path} is UTF-16 text, and a rejects file is UTF-8. Save it as UTF-8, or name another file.");
        }

        var start = "{\"rejects_version\":"u8;
        using var document = TryParse(firstLine);
        var ours = document is null ? firstLine.AsSpan().StartsWith(start) || start.StartsWith(firstLine) : HasKnownVersion(document.RootElement, path);
        if (!ours)
        {
            throw new InvalidDataException($"{path} is not a rejects file: its first line has no \"{Marker}\". Name another file.");
        }
    }

    public static RejectedRow Parse(byte[] line, long number, string path)
    {
        using var document = TryParse(line);
        try
        {
            if (document is not null && HasKnownVersion(document.RootElement, path))
            {
                var root = document.RootElement;
                var reject = new RejectedRow
                {
                    Row = root.GetProperty("row").GetInt64(),
                    PixelId = Member(root, "pixel_id")?.GetString() ?? "",
                    Kind = (FailureKind)Math.Max(0, Array.IndexOf(Kinds, Member(root, "kind")?.GetString())),
                    Rehearsal = Member(root, "rehearsal")?.GetString(),
                    Field = Member(root, "field")?.GetString(),
                    Reason = Member(root, "reason")?.GetString() ?? "",
                    Key = Member(root, "key")?.EnumerateObject().ToDictionary(column => column.Name, column => column.Value.GetString()),
                    Event = Member(root, "event") is { } json ? JsonMarshal.GetRawUtf8Value(json).ToArray() : default,
                };

                // Lines that have a code also list their unchecked keys, if they have any.
                return Member(root, "code")?.GetString() is not { } code ? reject : reject with
                {
                    Code = code,
                    UncheckedKeys = Member(root, UncheckedKeys)?.EnumerateArray().Select(key => key.GetString() ?? "").ToArray() ?? [],
                };
            }
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException or FormatException or ArgumentException)
        {
            // A member of the wrong type damages the line like bad syntax does.
        }

        var problem = line.Length > Longest ? "is over the limit of 16 MiB" : "is cut short or damaged";
        return new RejectedRow { Code = ErrorCode.DamagedReject.Name(), Reason = $"line {number} of the rejects file {problem}" };
    }

    /// <summary>Lets replay tell a key that the mapping sent with <c>unchecked: true</c> from one that was added to the file.</summary>
    private static void WriteUncheckedKeys(ReadOnlySpan<byte> json, Utf8JsonWriter writer)
    {
        if (!json.IsEmpty && StoredEvent.Inspect(json).UnlistedKeys is { } keys)
        {
            writer.WriteStartArray(UncheckedKeys);
            keys.ForEach(writer.WriteStringValue);
            writer.WriteEndArray();
        }
    }

    private static bool HasKnownVersion(JsonElement root, string path)
    {
        if (root.ValueKind != JsonValueKind.Object || Member(root, Marker) is not { ValueKind: JsonValueKind.Number } marker || !marker.TryGetInt32(out var version))
        {
            return false;
        }

        return version <= Version
            ? true
            : throw new InvalidDataException($"{path} holds rejects of version {version}, and this MetaCapi knows version {Version}. Upgrade MetaCapi, or name another file.");
    }

    private static JsonElement? Member(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var member) && member.ValueKind != JsonValueKind.Null ? member : null;

    private static JsonDocument? TryParse(byte[] line)
    {
        try
        {
            return line.Length > Longest ? null : JsonDocument.Parse(line, Reading);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
