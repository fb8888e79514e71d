#pragma warning disable CA1708 // UserId and UserID are the example of two columns that fit one name.

namespace MetaCapi.Compiler.Tests;

/// <summary>The row that the manual's examples speak of.</summary>
public sealed record Order(string OrderId = "7", string? Email = "ann@example.com", decimal Amount = 5, string Sku = "mug")
{
    public DateTimeOffset CreatedAt { get; init; } = DateTimeOffset.UtcNow;

    public bool MarketingConsent { get; init; } = true;

    public string? WorkEmail { get; init; }

    public string? Phone { get; init; } = "030 23125 123";

    public string? Currency { get; init; }

    public string? City { get; init; }

    public string? Ip { get; init; }

    public string? Url { get; init; }

    public string? UserAgent { get; init; }

    public int ZipNumber { get; init; }

    public string? ZipText { get; init; }

    public string? UserId { get; init; }

    public string? UserID { get; init; }

    public ConsentTests.Customer? Customer { get; init; }

    public Line[] Lines { get; init; } = [new("mug", 2, 2.5m)];
}
