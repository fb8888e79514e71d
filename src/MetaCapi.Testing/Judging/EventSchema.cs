using System.Text.Json;
using static MetaCapi.Testing.Judging.ValueRules;

namespace MetaCapi.Testing.Judging;

/// <summary>Meta's fields and their types. Each object is declared before the one that holds it.</summary>
internal static class EventSchema
{
    private static readonly ValueRule Segment = OneOf("""
        new_customer_to_business new_customer_to_business_line new_customer_to_product_area new_customer_to_medium
        existing_customer_to_business existing_customer_to_business_line existing_customer_to_product_area
        existing_customer_to_medium customer_in_loyalty_program
        """);

    private static readonly ValueRule Delivery = OneOf("in_store curbside home_delivery");

    private static readonly ValueRule Currency = OneOf(
        """
        AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD CDF
        CHE CHF CHW CLF CLP CNY COP COU CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD
        GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR
        LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK
        PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT
        TND TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL
        """,
        "an ISO 4217 currency code",
        ignoreCase: true);

    public static ObjectSchema UserData { get; } = new(
        "user_data",
        NoteUnknown,
        (CustomerKeyRules.HashedKeys, OneOrMany(CustomerKeyRules.Hashed)),
        ("external_id app_user_id", OneOrMany(Text)),
        ("client_ip_address", CustomerKeyRules.IpAddress),
        ("client_user_agent madid ctwa_clid", CustomerKeyRules.Plain),
        ("fbc fbp", CustomerKeyRules.Cookie),
        ("subscription_id anon_id", Text),
        ("page_id page_scoped_user_id ig_account_id ig_sid whatsapp_business_account_id instagram_business_account_id", PlainId),
        ("lead_id", CustomerKeyRules.LeadId),
        ("fb_login_id", Id));

    private static ObjectSchema Item { get; } = new(
        "custom_data.contents",
        NoteUnknown,
        ("id!", Text),
        ("quantity!", Integer),
        ("item_price price", Number),
        ("delivery_category", Delivery),
        ("title description brand category", Text));

    private static ObjectSchema StoreData { get; } = new("custom_data.store_data", NoteUnknown, ("store_page_id brand_page_id", Id), ("store_code", Text));

    // The vertical keys have no documented types, so they pass like a user's own.
    private static ObjectSchema CustomData { get; } = new(
        "custom_data",
        NoteOwnKey,
        ("value net_revenue predicted_ltv", Number),
        ("currency", Currency),
        ("content_ids", ArrayOf(TextOrInteger)),
        ("content_type", OneOf("product product_group")),
        ("delivery_category", Delivery),
        ("contents", Contents),
        ("num_items", Integer),
        ("order_id item_number content_name content_category search_string lead_event_source event_source", Text),
        ("status", TextOrBoolean),
        ("customer_segmentation", Segment),
        ("store_data", StoreData.Check));

    private static ObjectSchema AppData { get; } = new(
        "app_data",
        NoteUnknown,
        ("advertiser_tracking_enabled application_tracking_enabled consider_views include_dwell_data include_video_data", Flag),
        ("extinfo", AppRules.Extinfo),
        ("url_schemes", ArrayOf(Text)),
        ("campaign_ids install_referrer installer_package vendor_id windows_attribution_id receipt_data", Text));

    private static ObjectSchema OriginalEvent { get; } = new("original_event_data", NoteUnknown, ("event_name order_id event_id", Text), ("event_time", Integer));

    private static ObjectSchema AttributionSetting { get; } =
        new("attribution_data.attribution_setting", NoteUnknown, ("inactivity_window_hours reattribution_window_hours", Number));

    private static ObjectSchema Attribution { get; } = new(
        "attribution_data",
        NoteUnknown,
        ("ad_id scope adset_id campaign_id attribution_source touchpoint_type touchpoint_id auditing_token linkage_key partner_client_id", Text),
        ("touchpoint_ts visit_time attr_window", Integer),
        ("attribution_value total_credit", Number),
        ("attribution_share", Number.Noting(share => !share.TryGetDouble(out var value) || value is < 0 or > 1, "should be from 0 to 1")),
        ("attribution_setting", AttributionSetting.Check),
        ("attribution_model", OneOf("last_click last_touch first_touch linear position_based time_decay customized_multi_touch unknown")),
        ("attribution_method", OneOf("ard deeplink gpir mir srn invalid_response")),
        ("decline_reason", OneOf("""
            attribute_to_other_source out_of_lookback_window view_through_disabled within_inactive_window inactive fraud_detected
            unknown reinstall_attribution_disabled lookback not_pmod_match validation_rule_detected preload_install
            min_time_between_re_engagements duplicated pmod_disabled
            """)));

    public static ObjectSchema Event { get; } = new(
        "",
        (member, _, findings) => findings.RefuseSchema(JsonValues.Printable(member.Name), "is not a key of an event"),
        ("event_name!", Text.Noting(name => name.Utf8().Length > 50 && name.GetString()!.Length > 50, "is over 50 characters")),
        ("event_time!", Integer),
        ("action_source!", OneOf("website app email phone_call chat physical_store system_generated business_messaging other")),
        ("user_data!", UserData.Check),
        ("event_id event_source_url referrer_url advanced_measurement_table", Text),
        ("custom_data", CustomData.Check),
        ("app_data", AppData.Check),
        ("original_event_data", OriginalEvent.Check),
        ("attribution_data", Attribution.Check),
        ("messaging_channel", OneOf("messenger whatsapp instagram")),
        ("customer_segmentation", Segment),
        ("opt_out", ValueRules.Boolean),
        ("data_processing_options", ArrayOf(OneOf("LDU"))),
        ("data_processing_options_country", Integer.Noting(country => country.GetInt64() is not (0 or 1), "should be 0 or 1")),
        ("data_processing_options_state", Integer.Noting(state => state.GetInt64() is not (0 or (>= 1000 and <= 1013)), "should be 0, or from 1000 to 1013")));

    private static void PlainId(JsonElement value, string path, Findings findings)
    {
        if (!value.IsInteger())
        {
            CustomerKeyRules.Plain(value, path, findings);
        }
    }

    // Meta has a subcode of its own for any fault in here.
    private static void Contents(JsonElement value, string path, Findings findings)
    {
        var wasValid = findings.Refusal is null;
        ArrayOf(Item.Check)(value, path, findings);
        if (wasValid)
        {
            findings.Reclassify(Subcode.InvalidContents, "custom_data.contents must be an array of objects, each with a string id, an integer quantity, and any price as a number.");
        }
    }

    private static void NoteUnknown(JsonProperty member, string path, Findings findings) =>
        findings.Note($"{path}.{JsonValues.Printable(member.Name)} is not a key that Meta documents.");

    private static void NoteOwnKey(JsonProperty member, string path, Findings findings)
    {
        if (member.Name.Contains(' ', StringComparison.Ordinal))
        {
            findings.Note($"{path}.{JsonValues.Printable(member.Name)} should have no spaces in its name.");
        }

        if (member.Value.Text() is { } text && text.Split('@') is [{ Length: > 0 }, var domain] && domain.Contains('.', StringComparison.Ordinal) && !text.AsSpan().ContainsAny(" /"))
        {
            findings.Note($"{path}.{JsonValues.Printable(member.Name)} looks like an email address, and {path} is never hashed.");
        }
    }
}
