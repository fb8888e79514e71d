using MetaCapi;

namespace Shop;

public sealed record Order(string OrderId, string? Email, decimal Amount, string Currency, DateTimeOffset CreatedAt);

[CapiMapper<Order>("purchase.capi.yaml")]
public sealed partial class PurchaseMapper;
