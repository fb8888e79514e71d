using System.Net;
using MetaCapi;

namespace Events;

[CapiMapper<WebOrder>("web.capi.yaml")]
public sealed partial class WebOrderMapper;

public sealed record WebOrder(long Number, DateTimeOffset PlacedAt, Customer Customer, IReadOnlyList<OrderLine> Lines, decimal Total, string Currency)
{
    public Uri? CheckoutUrl { get; init; }

    public IPAddress? Ip { get; init; }

    public string? UserAgent { get; init; }

    public string? FbpCookie { get; init; }

    public string? ClickId { get; init; }

    public DateTimeOffset? LandedAt { get; init; }

    public static WebOrder Example(DateTimeOffset now) => new(
        10042,
        now.AddMinutes(-5),
        new Customer(Guid.NewGuid(), "Ann.Example@example.com", "(202) 555-0143", "Ann", "Example", "US", MarketingConsent: true),
        [new OrderLine("MUG-01", 2, 12.50m), new OrderLine("TEA-07", 1, 8.90m)],
        33.90m,
        "USD")
    {
        CheckoutUrl = new Uri("https://shop.example/checkout/thanks"),
        Ip = IPAddress.Parse("203.0.113.7"),
        UserAgent = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
        FbpCookie = "fb.1.1772452000000.1098115397",
        ClickId = "IwAR2F4-dbP0l7Mn1IawQQ",
        LandedAt = now.AddMinutes(-20),
    };
}

public sealed record Customer(Guid Id, string? Email, string? Phone, string? FirstName, string? LastName, string? Country, bool MarketingConsent);

public sealed record OrderLine(string Sku, int Quantity, decimal Price);
