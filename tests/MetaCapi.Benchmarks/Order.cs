namespace MetaCapi.Benchmarks;

public sealed record Order(
    string OrderId, DateTimeOffset CreatedAt, string Email, string Phone, string FirstName, string LastName, string City, string State,
    string Zip, string Country, string CustomerId, string Ip, string UserAgent, string Url, decimal Amount, string Currency)
{
    public List<OrderLine>? Lines { get; init; }
}

public sealed record OrderLine(string Sku, int Quantity, decimal Price);

[CapiMapper<Order>("reference.capi.yaml")]
public sealed partial class ReferenceMapper;

[CapiMapper<Order>("contents.capi.yaml")]
public sealed partial class ContentsMapper;
