using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>The rules for <c>business_messaging</c> events.</summary>
internal static class MessagingRules
{
    private static readonly string[] Names =
    [
        "Purchase", "LeadSubmitted", "QualifiedLead", "InitiateCheckout", "AddToCart", "ViewContent", "CartAbandoned",
        "OrderCreated", "OrderShipped", "OrderDelivered", "OrderCanceled", "OrderReturned", "RatingProvided", "ReviewProvided",
    ];

    public static void Check(JsonElement json, JsonElement user, Findings findings)
    {
        var channel = json.Member("messaging_channel"u8);
        Require(channel.IsPresent(), Subcode.MissingMessagingChannel, "A messaging event needs messaging_channel.");
        Require(Names.Contains(json.Member("event_name"u8).GetString()), Subcode.NameNotAllowedInMessaging, "A messaging event needs one of Meta's messaging event names, such as Purchase or LeadSubmitted.");
        Require(
            !Has("client_ip_address"u8) && !Has("client_user_agent"u8) && !json.Member("event_source_url"u8).IsPresent(),
            Subcode.FieldNotAllowedInMessaging,
            "A messaging event must not have client_ip_address, client_user_agent or event_source_url.");

        if (channel.Is("messenger"u8))
        {
            Require(Has("page_id"u8), Subcode.MissingPageId, "A Messenger event needs user_data.page_id.");
            Require(Has("page_scoped_user_id"u8), Subcode.InsufficientCustomerKeys, "A Messenger event needs user_data.page_scoped_user_id.");
        }
        else if (channel.Is("whatsapp"u8))
        {
            Require(Has("whatsapp_business_account_id"u8) || Has("page_id"u8), Subcode.MissingBusinessAccountId, "A WhatsApp event needs user_data.whatsapp_business_account_id or page_id.");
            Require(
                Has("ctwa_clid"u8) || (Has("page_id"u8) && CustomerKeyRules.HasHashedKey(user)),
                Subcode.InvalidClickId,
                "A WhatsApp event needs user_data.ctwa_clid, or page_id and a hashed key.");
        }
        else if (channel.Is("instagram"u8))
        {
            // Meta's pages give the account's key both names.
            Require(Has("instagram_business_account_id"u8) || Has("ig_account_id"u8), Subcode.InsufficientCustomerKeys, "An Instagram event needs user_data.instagram_business_account_id.");
            Require(Has("ig_sid"u8), Subcode.InsufficientCustomerKeys, "An Instagram event needs user_data.ig_sid.");
        }

        bool Has(ReadOnlySpan<byte> key) => user.Member(key).IsPresent();

        void Require(bool condition, Subcode subcode, string message)
        {
            if (!condition)
            {
                findings.Refuse(subcode, message);
            }
        }
    }
}
