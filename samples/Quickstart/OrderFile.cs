using System.Globalization;
using nietras.SeparatedValues;

namespace Quickstart;

internal static class OrderFile
{
    public static string DemoPath { get; } = Path.Combine(AppContext.BaseDirectory, "orders.csv");

    /// <summary>A time or an amount that cannot be read is left missing, so that its row is reported and the others still go.</summary>
    public static List<Order> Read(string path)
    {
        using var reader = Sep.Reader(options => options with { Unescape = true }).FromFile(path);
        return [.. reader.Enumerate(row => new Order(
            row["order_id"].ToString(),
            DateTimeOffset.TryParseExact(row["created_at"].Span, "yyyy-MM-ddTHH:mm:ss.FFFFFFFK", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time : null,
            row["email"].ToString(),
            row["phone"].ToString(),
            row["country"].ToString(),
            decimal.TryParse(row["amount"].Span, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var amount) ? amount : null,
            row["currency"].ToString(),
            row["url"].ToString(),
            row["user_agent"].ToString()))];
    }

    /// <summary>Meta takes events for 7 days, so the demo's orders are moved up to the last few hours.</summary>
    public static List<Order> ReadDemo()
    {
        var orders = Read(DemoPath);
        var shift = DateTimeOffset.UtcNow.AddMinutes(-5) - orders.Max(order => order.CreatedAt);
        return orders.ConvertAll(order => order with { CreatedAt = order.CreatedAt + shift });
    }
}
