using System.Text.Json;

namespace MetaCapi.Testing.Judging;

/// <summary>The rules for one event. Those that span fields run after the schema, and rely on its types.</summary>
internal static class EventRules
{
    private const int Day = 24 * 3600;
    private const int FutureToleranceSeconds = 60;

    public static void Check(JsonElement json, long nowSeconds, Findings findings)
    {
        if (json.HasBrokenText())
        {
            findings.RefuseSchema("", "holds half of a surrogate pair");
            return;
        }

        // Age comes first because it voids the request, whatever else is wrong with the event.
        var source = json.Member("action_source"u8);
        CheckTime(json.Member("event_time"u8), source.Is("physical_store"u8) ? 62 : 7, nowSeconds, findings);
        EventSchema.Event.Check(json, "", findings);
        if (findings.Refusal is not null)
        {
            return;
        }

        var user = json.Member("user_data"u8);
        var custom = json.Member("custom_data"u8);
        if (source.Is("business_messaging"u8))
        {
            MessagingRules.Check(json, user, findings);
        }
        else if (source.Is("app"u8))
        {
            AppRules.CheckRequired(json.Member("app_data"u8), findings);
        }
        else if (source.Is("website"u8))
        {
            NoteMissing(json.Member("event_source_url"u8), "A website event should have event_source_url.", findings);
            NoteMissing(user.Member("client_user_agent"u8), "A website event should have user_data.client_user_agent.", findings);
        }

        CustomerKeyRules.CheckBreadth(user, findings);
        CheckMoney(json.Member("event_name"u8).Is("Purchase"u8), custom, findings);
        CheckLimitedDataUse(json, user, findings);
        NoteCrm(source, custom, findings);
        NoteMissing(json.Member("event_id"u8), "An event has no event_id, so resending it may count it twice.", findings);
    }

    private static void CheckTime(JsonElement time, int maxDays, long now, Findings findings)
    {
        if (time.ValueKind != JsonValueKind.Number || !time.TryGetInt64(out var seconds))
        {
            return;
        }

        if (seconds < now - (maxDays * Day))
        {
            findings.Refuse(Subcode.EventTimestampTooOld, $"An event_time is more than {maxDays} days old.");
        }
        else if (seconds > now + FutureToleranceSeconds)
        {
            findings.Refuse(Subcode.EventTimestampInTheFuture, "An event_time is in the future, or is not in seconds.");
        }
    }

    private static void CheckMoney(bool isPurchase, JsonElement custom, Findings findings)
    {
        var hasValue = custom.Member("value"u8).IsPresent();
        if (isPurchase && !hasValue)
        {
            findings.Refuse(Subcode.PurchaseWithoutValue, "A Purchase needs custom_data.value.");
        }
        else if (hasValue && !custom.Member("currency"u8).IsPresent())
        {
            findings.Refuse(isPurchase ? Subcode.PurchaseWithoutCurrency : Subcode.ValueWithoutCurrency, "An event with a value needs custom_data.currency.");
        }
    }

    private static void CheckLimitedDataUse(JsonElement json, JsonElement user, Findings findings)
    {
        var options = json.Member("data_processing_options"u8);
        if (!options.IsPresent() || !options.EnumerateArray().Any(option => option.Is("LDU"u8)))
        {
            return;
        }

        var country = json.Member("data_processing_options_country"u8);
        if (!country.IsPresent())
        {
            findings.RefuseSchema("data_processing_options_country", "is required with LDU");
        }
        else if (!json.Member("data_processing_options_state"u8).IsPresent() && (country.GetInt64() != 0 || !user.Member("client_ip_address"u8).IsPresent()))
        {
            findings.RefuseSchema("data_processing_options_state", "is required with LDU when a country is set or no IP address is sent");
        }
    }

    // Meta is not known to refuse these: they arrive as ordinary events, and lead optimization never sees them.
    private static void NoteCrm(JsonElement source, JsonElement custom, Findings findings)
    {
        var saysCrm = custom.Member("event_source"u8).Is("crm"u8);
        var namesCrm = custom.Member("lead_event_source"u8).IsPresent();
        if ((saysCrm || namesCrm) && !(saysCrm && namesCrm && source.Is("system_generated"u8)))
        {
            findings.Note("A CRM event should have action_source system_generated, custom_data.event_source crm, and custom_data.lead_event_source.");
        }
    }

    private static void NoteMissing(JsonElement value, string note, Findings findings)
    {
        if (!value.IsPresent())
        {
            findings.Note(note);
        }
    }
}
