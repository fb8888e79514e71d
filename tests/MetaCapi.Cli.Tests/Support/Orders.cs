using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Cli.Tests;

/// <summary>The orders that most tests use, and their one mapping, which is therefore compiled once.</summary>
internal static class Orders
{
    public const string Header = "order_id,created_at,email,phone,first_name,zip,amount";

    public const string Mapping = """
        event_name: Purchase
        event_time: { source: created_at }
        event_id: { source: order_id }
        action_source: email
        user_data:
          em: { source: email }
          ph: { source: phone }
          fn: { source: first_name }
          zp: { source: zip }
        custom_data:
          value: { source: amount }
          currency: EUR
        """;

    public static string AnHourAgo { get; } = DateTimeOffset.UtcNow.AddHours(-1).ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture);

    public static string Row(int number, string amount = "19.9") => $"O-{number},{AnHourAgo},buyer{number}@example.com,+1 650 555 1212,Mary,02108,{amount}";

    public static string Csv(int rows, params int[] withBadAmount) =>
        $"{Header}\n{string.Concat(Enumerable.Range(1, rows).Select(number => (withBadAmount.Contains(number) ? Row(number, "lots") : Row(number)) + "\n"))}";

    /// <summary>A workspace with the mapping as <c>m.yaml</c> and the rows as <c>orders.csv</c>.</summary>
    public static Workspace Prepare(int rows = 3, params int[] withBadAmount)
    {
        var workspace = new Workspace();
        workspace.Write("m.yaml", Mapping);
        workspace.Write("orders.csv", Csv(rows, withBadAmount));
        return workspace;
    }

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    /// <summary>The text or number at a dotted path; null if there is none.</summary>
    public static string? At(this JsonElement json, string path) =>
        path.Split('.').Aggregate((JsonElement?)json, (parent, key) => parent?.TryGetProperty(key, out var child) == true ? child : null)?.ToString();
}
