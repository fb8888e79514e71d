using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>Reads JSON of any shape without throwing, and mostly without allocating.</summary>
internal static class JsonValues
{
    private static readonly SearchValues<byte> Digits = SearchValues.Create("0123456789"u8);

    /// <summary>The member, or an undefined element.</summary>
    public static JsonElement Member(this JsonElement json, ReadOnlySpan<byte> name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var value) ? value : default;

    public static bool Is(this JsonElement json, ReadOnlySpan<byte> text) => json.ValueKind == JsonValueKind.String && json.ValueEquals(text);

    public static string? Text(this JsonElement json) => json.ValueKind == JsonValueKind.String && json.IsPresent() ? json.GetString() : null;

    /// <summary>False for nothing, null, blank text and an array of only those.</summary>
    public static bool IsPresent(this JsonElement json) => json.ValueKind switch
    {
        JsonValueKind.Undefined or JsonValueKind.Null => false,
        JsonValueKind.String => JsonMarshal.GetRawUtf8Value(json)[1..^1].ContainsAnyExcept((byte)' '),
        JsonValueKind.Array => json.EnumerateArray().Any(IsPresent),
        _ => true,
    };

    public static bool IsInteger(this JsonElement json) => json.ValueKind == JsonValueKind.Number && json.TryGetInt64(out _);

    public static bool IsDigits(this JsonElement json) =>
        json.ValueKind is JsonValueKind.String or JsonValueKind.Number && json.Utf8() is { Length: > 0 } text && !text.ContainsAnyExcept(Digits);

    /// <summary>A string's content, or a number's spelling.</summary>
    public static ReadOnlySpan<byte> Utf8(this JsonElement json)
    {
        var raw = JsonMarshal.GetRawUtf8Value(json);
        return json.ValueKind != JsonValueKind.String ? raw : raw.Contains((byte)'\\') ? Encoding.UTF8.GetBytes(json.GetString()!) : raw[1..^1];
    }

    /// <summary>Whether an escape such as <c>\uD800</c> lacks its other half, which makes the text unreadable.</summary>
    public static bool HasBrokenText(this JsonElement json)
    {
        var raw = JsonMarshal.GetRawUtf8Value(json);
        if (raw.IndexOf("\\ud"u8) < 0 && raw.IndexOf("\\uD"u8) < 0)
        {
            return false;
        }

        try
        {
            for (var reader = new Utf8JsonReader(raw); reader.Read();)
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return false;
        }
        catch (InvalidOperationException)
        {
            return true;
        }
    }

    /// <summary>A client's key, made short and safe for a terminal.</summary>
    public static string Printable(string key) => string.Concat(key.Take(60).Select(c => c is >= ' ' and <= '~' ? c : '?'));
}
