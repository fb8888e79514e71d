using static MetaCapi.OldProgram.Expect;

namespace MetaCapi.OldProgram;

internal enum OrderStatus
{
    Open,
    Paid,
    Shipped,
}

internal sealed record Line(string Sku, int Quantity, decimal Price);

internal sealed record Customer
{
    public Guid Id { get; init; } = new("6f9619ff-8b86-4011-b42d-00c04fc964ff");
    public string? Email { get; init; } = "Greta.Lindner@example.com";
    public string WorkEmail { get; init; } = "G.Lindner@example.org";
    public string Phone { get; init; } = "030 23125123";
    public string? Nickname { get; init; }
    public string FirstName { get; init; } = "Greta";
    public string LastName { get; init; } = "Lindner";
    public DateOnly Born { get; init; } = new(1985, 7, 23);
    public string Country { get; init; } = "DE";
}

internal sealed record Order
{
    public bool Consent { get; init; } = true;
    public OrderStatus Status { get; init; } = OrderStatus.Paid;
    public string Channel { get; init; } = "website";
    public long Number { get; init; } = 1001;
    public string? Suffix { get; init; }
    public DateTime PlacedAt { get; init; } = new(2026, 3, 2, 11, 0, 0, DateTimeKind.Unspecified);
    public Uri Page { get; init; } = new("https://shop.example.com/checkout");
    public bool? OptOut { get; init; } = true;
    public Customer Customer { get; init; } = new();
    public string ForwardedFor { get; init; } = "203.0.113.7, 198.51.100.2";
    public string UserAgent { get; init; } = "Mozilla/5.0";
    public string Fbp { get; init; } = "fb.1.1772438400000.1116446470";
    public string ClickId { get; init; } = "IwAR2F4dbP0l7Mn1IawQQ";
    public DateTimeOffset LandedAt { get; init; } = Rig.EventTime.AddHours(-1);
    public int Cents { get; init; } = 5990;
    public string Currency { get; init; } = "EUR";
    public string[] Skus { get; init; } = ["A-1", "B-2"];
    public IEnumerable<Line> Lines { get; init; } = [new("A-1", 2, 19.95m), new("B-2", 1, 20m)];
    public string Gift { get; init; } = """{ "id": "C-3", "quantity": 1 }""";
}

[CapiMapper<Order>("typed.capi.yaml")]
internal sealed partial class OrderMapper;

internal static class TypedRow
{
    public static Task CheckAsync()
    {
        var order = new Order();
        Order[] oneForEachCondition =
        [
            order with { Consent = false },
            order with { Status = OrderStatus.Open },
            order with { Channel = "test" },
            order with { Customer = new() { Email = null } },
            order with { Cents = 100001 },
        ];
        var expected = $$"""
            {
              "event_name": "Purchase",
              "event_time": {{Rig.EventSeconds}},
              "event_id": "order-1001-a",
              "action_source": "website",
              "event_source_url": "https://shop.example.com/checkout",
              "opt_out": true,
              "user_data": {
                "em": ["{{Sha256("greta.lindner@example.com")}}", "{{Sha256("g.lindner@example.org")}}"],
                "ph": "{{Sha256("493023125123")}}",
                "fn": "{{Sha256("greta")}}",
                "ln": "{{Sha256("lindner")}}",
                "db": "{{Sha256("19850723")}}",
                "country": "{{Sha256("de")}}",
                "external_id": "6f9619ff-8b86-4011-b42d-00c04fc964ff",
                "client_ip_address": "203.0.113.7",
                "client_user_agent": "Mozilla/5.0",
                "fbp": "fb.1.1772438400000.1116446470",
                "fbc": "fb.1.1772442000000.IwAR2F4dbP0l7Mn1IawQQ"
              },
              "custom_data": {
                "value": 59.90,
                "currency": "EUR",
                "order_id": "1001",
                "content_type": "product",
                "content_ids": ["A-1", "B-2"],
                "contents": [
                  { "id": "A-1", "quantity": 2, "item_price": 19.95 },
                  { "id": "B-2", "quantity": 1, "item_price": 20 },
                  { "id": "C-3", "quantity": 1 }
                ]
              }
            }
            """;
        return Rig.ExpectEventAsync([order, .. oneForEachCondition], new OrderMapper(), expected, skipped: oneForEachCondition.Length);
    }
}
