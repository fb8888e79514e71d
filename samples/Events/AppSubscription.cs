using MetaCapi;

namespace Events;

[CapiMapper<AppSubscription>("app.capi.yaml")]
public sealed partial class AppSubscriptionMapper;

public sealed record AppSubscription(string TransactionId, DateTimeOffset StartedAt, long UserId, int PriceInCents, string Currency, string AppVersion, Device Device)
{
    public static AppSubscription Example(DateTimeOffset now) =>
        new("2000000871234567", now.AddMinutes(-1), 88213, 499, "EUR", "3.2.0", new Device(Platform.Ios, "18.3.1", "iPhone15,2", AllowsTracking: true, Guid.NewGuid()));
}

public sealed record Device(Platform Platform, string OsVersion, string Model, bool AllowsTracking, Guid? AdvertisingId);

public enum Platform
{
    Android,
    Ios,
}
