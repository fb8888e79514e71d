using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MetaCapi.Testing.Judging;

namespace MetaCapi.Testing.Recording;

/// <summary>What makes two events the same to Meta, as 128 bits of a digest so that each key has one small size.</summary>
internal readonly record struct DuplicateKey(Guid Digest, int WindowSeconds)
{
    private const int OnlineWindow = 48 * 3600;
    private const int OfflineWindow = 7 * 24 * 3600;

    /// <summary>The key of a valid event; null for one that Meta never deduplicates.</summary>
    public static DuplicateKey? Of(string pixelId, JsonElement json)
    {
        var source = json.Member("action_source"u8);
        if (source.Is("business_messaging"u8))
        {
            return null;
        }

        var name = json.Member("event_name"u8).GetString()!;
        if (!source.Is("physical_store"u8))
        {
            return json.Member("event_id"u8).Text() is { } id ? Make($"online {pixelId} {name.Length} {name}{id}", OnlineWindow) : null;
        }

        var custom = json.Member("custom_data"u8);
        var item = custom.Member("item_number"u8).Text() ?? "";
        var who = custom.Member("order_id"u8).Text() is { } order ? "order " + order : "customer " + CustomerKeys(json.Member("user_data"u8));
        return Make($"offline {pixelId} {json.Member("event_time"u8).GetInt64()} {name.Length} {name}{item.Length} {item}{who}", OfflineWindow);
    }

    // Neither the order of keys nor a one-item array makes another customer.
    private static string CustomerKeys(JsonElement userData) => string.Join('\n', userData.EnumerateObject()
        .SelectMany(key => (key.Value.ValueKind == JsonValueKind.Array ? key.Value.EnumerateArray().ToArray() : [key.Value])
            .Where(value => value.IsPresent())
            .Select(value => $"{key.Name}={value}"))
        .Order(StringComparer.Ordinal));

    private static DuplicateKey Make(string text, int window)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(Encoding.UTF8.GetBytes(text), digest);
        return new DuplicateKey(new Guid(digest[..16]), window);
    }
}
