namespace MetaCapi.Testing.Judging;

/// <summary>The subcodes of error 100 that blame an event. The names, split into words, are the replies' titles.</summary>
internal enum Subcode
{
    EventTimestampTooOld = 2804003,
    EventTimestampInTheFuture = 2804004,
    InvalidContents = 2804008,
    PurchaseWithoutValue = 2804009,
    PurchaseWithoutCurrency = 2804010,
    CustomerKeyNotHashed = 2804016,
    SchemaError = 2804019,
    ValueWithoutCurrency = 2804023,
    UnknownId = 2804036,
    MissingOsVersion = 2804043,
    InsufficientCustomerKeys = 2804050,
    MissingMessagingChannel = 2804063,
    FieldNotAllowedInMessaging = 2804064,
    NameNotAllowedInMessaging = 2804066,
    MissingPageId = 2804069,
    InvalidClickId = 2804087,
    MissingBusinessAccountId = 2804116,
}
