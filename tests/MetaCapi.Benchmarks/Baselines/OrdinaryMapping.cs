using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace MetaCapi.Benchmarks;

/// <summary>The mapping as most people would write it. It checks nothing, and normalizes only as much as these rows need.</summary>
internal static class OrdinaryMapping
{
    public static byte[] Serialize(Order[] orders) => JsonSerializer.SerializeToUtf8Bytes(Array.ConvertAll(orders, ToEvent), EventJson.Default.ServerEventArray);

    public static ServerEvent ToEvent(Order order) => new(
        "Purchase", order.CreatedAt.ToUnixTimeSeconds(), order.OrderId, "website", order.Url,
        new UserData(
            Hash(order.Email), Hash(Phone(order)), Hash(order.FirstName), Hash(order.LastName), Hash(order.City.Replace(" ", "")), Hash(order.State),
            Hash(order.Zip.Split('-')[0].Replace(" ", "")), Hash(order.Country), Hash(order.CustomerId), order.Ip, order.UserAgent),
        new CustomData(order.Amount, order.Currency.ToUpperInvariant(), order.OrderId, order.Lines?.ConvertAll(line => new Content(line.Sku, line.Quantity, line.Price))));

    private static string Phone(Order order)
    {
        var digits = new string(order.Phone.Where(char.IsDigit).ToArray());
        return order.Phone.StartsWith('+') ? digits : order.Country switch { "DE" => "49", "GB" => "44", _ => "1" } + digits.TrimStart('0');
    }

    private static string Hash(string value) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(value.Trim().ToLowerInvariant())));
}

internal sealed record ServerEvent(string EventName, long EventTime, string EventId, string ActionSource, string EventSourceUrl, UserData UserData, CustomData CustomData);

internal sealed record UserData(string Em, string Ph, string Fn, string Ln, string Ct, string St, string Zp, string Country, string ExternalId, string ClientIpAddress, string ClientUserAgent);

internal sealed record CustomData(decimal Value, string Currency, string OrderId, List<Content>? Contents);

internal sealed record Content(string Id, int Quantity, decimal ItemPrice);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(ServerEvent[]))]
internal sealed partial class EventJson : JsonSerializerContext;
