using MetaCapi;
using MetaCapi.Hosting;

namespace Shop;

public sealed record Checkout(string? Email, bool Consent);

public sealed record Purchase(string OrderId, DateTimeOffset PlacedAt, string? Email, decimal Total, bool Consent, BrowserInfo Browser);

[CapiMapper<Purchase>("purchase.capi.yaml")]
public sealed partial class PurchaseMapper;
