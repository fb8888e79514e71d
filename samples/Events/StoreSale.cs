using MetaCapi;

namespace Events;

[CapiMapper<StoreSale>("offline.capi.yaml")]
public sealed partial class StoreSaleMapper;

public sealed record StoreSale(string Store, int Receipt, DateTime SoldAt, decimal Total, string Articles, string? LoyaltyEmail, string? LoyaltyPhone, string? PostalCode)
{
    public static StoreSale Example(DateTimeOffset now) =>
        new("BER-02", 5531, now.Date.AddDays(-20).AddHours(17), 64.80m, "004211;007730", "kunde@example.org", "030 23125 123", "10115");
}
