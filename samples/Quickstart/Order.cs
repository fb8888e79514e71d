using MetaCapi;

namespace Quickstart;

public sealed record Order(
    string OrderId, DateTimeOffset? CreatedAt, string? Email, string? Phone, string? Country,
    decimal? Amount, string Currency, string Url, string UserAgent);

[CapiMapper<Order>("purchase.capi.yaml")]
public sealed partial class PurchaseMapper;
