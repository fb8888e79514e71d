namespace MetaCapi.Catalogue;

/// <summary>
/// Meta's fields, one to a line and each after its parent. Diagnostics, emitted code, the JSON walker,
/// the field reference and the editor schema all come from this list.
/// </summary>
internal static class FieldList
{
    public const string MessagingEvents =
        "Purchase LeadSubmitted QualifiedLead InitiateCheckout AddToCart ViewContent CartAbandoned OrderCreated "
        + "OrderShipped OrderDelivered OrderCanceled OrderReturned RatingProvided ReviewProvided";

    private const string StandardEvents =
        "AddPaymentInfo AddToCart AddToWishlist CompleteRegistration Contact CustomizeProduct Donate FindLocation "
        + "InitiateCheckout Lead PageView Purchase Schedule Search StartTrial SubmitApplication Subscribe ViewContent";

    private const string Deliveries = "in_store curbside home_delivery";

    private const string Segments =
        "new_customer_to_business new_customer_to_business_line new_customer_to_product_area new_customer_to_medium "
        + "existing_customer_to_business existing_customer_to_business_line existing_customer_to_product_area "
        + "existing_customer_to_medium customer_in_loyalty_program";

    private const string DeclineReasons =
        "attribute_to_other_source out_of_lookback_window view_through_disabled within_inactive_window inactive "
        + "fraud_detected unknown reinstall_attribution_disabled lookback not_pmod_match validation_rule_detected "
        + "preload_install min_time_between_re_engagements duplicated pmod_disabled";

    public static FieldSpec[] Create() =>
    [
        // The event
        new("event_name", FieldType.EventName, "A standard name, or your own of up to 50 characters", values: StandardEvents, aliases: "event event_type"),
        new("event_time", FieldType.EventTime, "When it happened: at most 7 days ago, or 62 for physical_store", aliases: "timestamp event_date created_at order_date ordered_at purchased_at purchase_date paid_at created datetime date time"),
        new("event_id", FieldType.Text, "A stable id, by which Meta drops a repeated event", role: FieldRole.EventKey),
        new("action_source", FieldType.Choice, "Where the conversion happened", values: "website app email phone_call chat physical_store system_generated business_messaging other"),
        new("event_source_url", FieldType.Text, "The page's URL", aliases: "url page_url source_url", role: FieldRole.Url),
        new("referrer_url", FieldType.Text, "The page's referrer", aliases: "referrer referer", role: FieldRole.Url),
        new("messaging_channel", FieldType.Choice, "The channel of a business_messaging event", values: "messenger whatsapp instagram"),
        new("opt_out", FieldType.Boolean, "True keeps the event out of ad optimization; it still counts for attribution"),
        new("data_processing_options", FieldType.Choice, "LDU turns Limited Data Use on", Arity.Many, values: "LDU", role: FieldRole.PrivacyOption),
        new("data_processing_options_country", FieldType.Integer, "With LDU: 1 for the US, or 0 to let Meta locate the customer"),
        new("data_processing_options_state", FieldType.Integer, "With LDU: 1000 (California) to 1013, or 0 to let Meta locate the customer"),
        new("customer_segmentation", FieldType.Choice, "Whether the customer is new", values: Segments),
        new("advanced_measurement_table", FieldType.Text, "The table for advanced measurement"),
        new("user_data", FieldType.Object, "The customer's match keys"),
        new("custom_data", FieldType.Object, "Business data; keys of your own are allowed, without spaces"),
        new("app_data", FieldType.Object, "The app and its device"),
        new("original_event_data", FieldType.Object, "The earlier event that this one refers to"),
        new("attribution_data", FieldType.Object, "Your own attribution (a limited beta)"),

        // Match keys that Meta wants hashed
        new("user_data.em", FieldType.Email, "Email address", aliases: "email email_address customer_email billing_email buyer_email user_email contact_email"),
        new("user_data.ph", FieldType.Phone, "Phone number", aliases: "phone phone_number mobile mobile_phone telephone tel customer_phone billing_phone shipping_phone"),
        new("user_data.fn", FieldType.Name, "First name", aliases: "first_name given_name forename customer_first_name billing_first_name"),
        new("user_data.ln", FieldType.Name, "Last name", aliases: "last_name surname family_name customer_last_name billing_last_name"),
        new("user_data.db", FieldType.BirthDate, "Date of birth", aliases: "date_of_birth birth_date birthday dob"),
        new("user_data.ge", FieldType.Gender, "Gender", aliases: "gender sex"),
        new("user_data.ct", FieldType.City, "City", aliases: "city town billing_city shipping_city"),
        new("user_data.st", FieldType.State, "State or province", aliases: "state province billing_state billing_province shipping_state shipping_province"),
        new("user_data.zp", FieldType.PostalCode, "Postal code", aliases: "zip zip_code postal_code postcode billing_zip billing_postcode shipping_zip shipping_postcode"),
        new("user_data.country", FieldType.Country, "Country", aliases: "country_code billing_country shipping_country"),
        new("user_data.external_id", FieldType.ExternalId, "Your id for the customer; hash: false sends it plain", aliases: "customer_id user_id", role: FieldRole.PersonId),
        new("user_data.f5first", FieldType.NamePrefix, "First five letters of the first name"),
        new("user_data.f5last", FieldType.NamePrefix, "First five letters of the last name"),
        new("user_data.fi", FieldType.Initial, "First initial"),
        new("user_data.dobd", FieldType.BirthDay, "Day of birth"),
        new("user_data.dobm", FieldType.BirthMonth, "Month of birth"),
        new("user_data.doby", FieldType.BirthYear, "Year of birth"),
        new("user_data.app_user_id", FieldType.ExternalId, "The app's id for the user", role: FieldRole.PersonId),

        // Match keys that must stay plain
        new("user_data.client_ip_address", FieldType.IpAddress, "The browser's IPv4 or IPv6 address", aliases: "ip ip_address client_ip browser_ip"),
        new("user_data.client_user_agent", FieldType.Text, "The browser's user agent", aliases: "user_agent browser_user_agent", role: FieldRole.UserAgent),
        new("user_data.fbc", FieldType.ClickId, "The _fbc cookie: Meta's click id"),
        new("user_data.fbp", FieldType.BrowserId, "The _fbp cookie: Meta's browser id"),
        new("user_data.subscription_id", FieldType.Text, "Your id for the subscription", role: FieldRole.PersonId),
        new("user_data.madid", FieldType.Text, "The mobile advertising id", aliases: "idfa gaid", role: FieldRole.PersonId),
        new("user_data.anon_id", FieldType.Text, "The install id (app events only)", role: FieldRole.PersonId),
        new("user_data.lead_id", FieldType.Integer, "Meta's id for a lead from a lead ad", role: FieldRole.PersonId),
        new("user_data.fb_login_id", FieldType.Integer, "The id from Facebook Login", role: FieldRole.PersonId),
        new("user_data.page_id", FieldType.Text, "The Facebook Page's id", role: FieldRole.PersonId),
        new("user_data.page_scoped_user_id", FieldType.Text, "The Messenger user's id", role: FieldRole.PersonId),
        new("user_data.ctwa_clid", FieldType.Text, "The click id of an ad that leads to WhatsApp", role: FieldRole.PersonId),
        new("user_data.whatsapp_business_account_id", FieldType.Text, "The WhatsApp business account's id", role: FieldRole.PersonId),
        new("user_data.instagram_business_account_id", FieldType.Text, "The Instagram business account's id", role: FieldRole.PersonId),
        new("user_data.ig_account_id", FieldType.Text, "The Instagram account's id", role: FieldRole.PersonId),
        new("user_data.ig_sid", FieldType.Text, "The Instagram user's id", role: FieldRole.PersonId),

        // Business data
        new("custom_data.value", FieldType.Number, "The amount", aliases: "amount total order_total total_price total_amount grand_total order_value revenue", role: FieldRole.Amount),
        new("custom_data.currency", FieldType.Currency, "ISO 4217 code of the amounts", aliases: "currency_code"),
        new("custom_data.net_revenue", FieldType.Number, "The margin", role: FieldRole.Amount),
        new("custom_data.predicted_ltv", FieldType.Number, "Predicted lifetime value", role: FieldRole.Amount),
        new("custom_data.order_id", FieldType.Text, "Your id for the order", aliases: "order_number order_no transaction_id invoice_id", role: FieldRole.EventKey),
        new("custom_data.item_number", FieldType.Text, "Tells apart the events of one order", role: FieldRole.EventKey),
        new("custom_data.content_ids", FieldType.Text, "Product ids", Arity.Many, aliases: "product_ids skus product_id sku", role: FieldRole.DetailId),
        new("custom_data.content_type", FieldType.Choice, "What the product ids stand for", values: "product product_group"),
        new("custom_data.content_name", FieldType.Text, "Name of the page or product", aliases: "product_name"),
        new("custom_data.content_category", FieldType.Text, "Category of the page or product", aliases: "product_category"),
        new("custom_data.delivery_category", FieldType.Choice, "How the order reaches the customer", values: Deliveries),
        new("custom_data.num_items", FieldType.Integer, "Number of items (InitiateCheckout)"),
        new("custom_data.search_string", FieldType.Text, "What was searched for (Search)"),
        new("custom_data.status", FieldType.Any, "Status of a registration"),
        new("custom_data.event_source", FieldType.Text, "crm, for a CRM lead"),
        new("custom_data.lead_event_source", FieldType.Text, "The CRM's name"),
        new("custom_data.customer_segmentation", FieldType.Choice, "Whether the customer is new", values: Segments),
        new("custom_data.contents", FieldType.Object, "The products", Arity.Many),
        new("custom_data.contents.id", FieldType.Text, "Product id", role: FieldRole.DetailId),
        new("custom_data.contents.quantity", FieldType.Integer, "How many"),
        new("custom_data.contents.item_price", FieldType.Number, "Price of one", role: FieldRole.Amount),
        new("custom_data.contents.price", FieldType.Number, "Price of one, as the offline guide spells it", role: FieldRole.Amount),
        new("custom_data.contents.delivery_category", FieldType.Choice, "How the product reaches the customer", values: Deliveries),
        new("custom_data.contents.title", FieldType.Text, "The product's title"),
        new("custom_data.contents.description", FieldType.Text, "The product's description"),
        new("custom_data.contents.brand", FieldType.Text, "The product's brand"),
        new("custom_data.contents.category", FieldType.Text, "The product's category"),
        new("custom_data.store_data", FieldType.Object, "The shop of an offline event"),
        new("custom_data.store_data.store_page_id", FieldType.Integer, "The shop's Page id"),
        new("custom_data.store_data.brand_page_id", FieldType.Integer, "The brand's Page id"),
        new("custom_data.store_data.store_code", FieldType.Text, "Your code for the shop", role: FieldRole.DetailId),

        // Keys for travel, vehicles and homes that have listed values. The rest have no type, so they are like keys of one's own.
        new("custom_data.travel_class", FieldType.Choice, "Travel class", values: "economy premium business first"),
        new("custom_data.body_style", FieldType.Choice, "Vehicle body", values: "CONVERTIBLE COUPE CROSSOVER HATCHBACK MINIVAN SEDAN SUV TRUCK VAN WAGON OTHER"),
        new("custom_data.drivetrain", FieldType.Choice, "Vehicle drivetrain", values: "4X2 4X4 AWD FWD RWD OTHER NONE"),
        new("custom_data.fuel_type", FieldType.Choice, "Vehicle fuel", values: "DIESEL ELECTRIC FLEX GASOLINE HYBRID PETROL PLUGIN_HYBRID OTHER NONE"),
        new("custom_data.transmission", FieldType.Choice, "Vehicle transmission", values: "AUTOMATIC MANUAL OTHER NONE"),
        new("custom_data.availability", FieldType.Choice, "Availability of a home", values: "available_soon for_rent for_sale off_market recently_sold sale_pending"),
        new("custom_data.listing_type", FieldType.Choice, "Kind of home listing", values: "for_rent_by_agent for_rent_by_owner for_sale_by_agent for_sale_by_owner foreclosed new_construction new_listing"),
        new("custom_data.property_type", FieldType.Choice, "Kind of home", values: "apartment condo house land manufactured townhouse other"),

        // Apps
        new("app_data.advertiser_tracking_enabled", FieldType.Flag, "Whether the device allows ad tracking"),
        new("app_data.application_tracking_enabled", FieldType.Flag, "Whether the user allows tracking in the app"),
        new("app_data.extinfo", FieldType.Places, "16 facts about the device: the first is a2 (Android) or i2 (iOS), the fifth the OS version", Arity.Many),
        new("app_data.url_schemes", FieldType.Text, "The app's URL schemes", Arity.Many),
        new("app_data.campaign_ids", FieldType.Text, "Campaign data from a deep link"),
        new("app_data.install_referrer", FieldType.Text, "The install referrer (Android)"),
        new("app_data.installer_package", FieldType.Text, "The installer's package (Android)"),
        new("app_data.vendor_id", FieldType.Text, "The vendor id"),
        new("app_data.windows_attribution_id", FieldType.Text, "The attribution token (Windows)"),
        new("app_data.receipt_data", FieldType.Text, "The purchase receipt"),
        new("app_data.consider_views", FieldType.Boolean, "Whether views count"),
        new("app_data.include_dwell_data", FieldType.Boolean, "Whether dwell data is included"),
        new("app_data.include_video_data", FieldType.Boolean, "Whether video data is included"),

        // The original event and attribution
        new("original_event_data.event_name", FieldType.Text, "Its name"),
        new("original_event_data.event_time", FieldType.Time, "Its time"),
        new("original_event_data.event_id", FieldType.Text, "Its event id", role: FieldRole.EventKey),
        new("original_event_data.order_id", FieldType.Text, "Its order id", role: FieldRole.EventKey),
        new("attribution_data.ad_id", FieldType.Text, "The ad", role: FieldRole.DetailId),
        new("attribution_data.adset_id", FieldType.Text, "The ad set", role: FieldRole.DetailId),
        new("attribution_data.campaign_id", FieldType.Text, "The campaign", role: FieldRole.DetailId),
        new("attribution_data.touchpoint_ts", FieldType.Time, "When the ad was clicked or seen"),
        new("attribution_data.touchpoint_type", FieldType.Text, "Kind of touchpoint"),
        new("attribution_data.touchpoint_id", FieldType.Text, "The touchpoint"),
        new("attribution_data.attribution_share", FieldType.Number, "Share credited to the ad, 0 to 1"),
        new("attribution_data.attribution_value", FieldType.Number, "Amount credited to the ad"),
        new("attribution_data.attribution_source", FieldType.Text, "Who attributed it"),
        new("attribution_data.total_credit", FieldType.Number, "Total credit"),
        new("attribution_data.scope", FieldType.Text, "Scope of the attribution"),
        new("attribution_data.visit_time", FieldType.Time, "Time of the visit"),
        new("attribution_data.attr_window", FieldType.Integer, "The attribution window"),
        new("attribution_data.auditing_token", FieldType.Text, "Token for audits"),
        new("attribution_data.linkage_key", FieldType.Text, "Key that links records"),
        new("attribution_data.partner_client_id", FieldType.Text, "The partner's id for the client"),
        new("attribution_data.attribution_model", FieldType.Choice, "The model", values: "last_click last_touch first_touch linear position_based time_decay customized_multi_touch unknown"),
        new("attribution_data.attribution_method", FieldType.Choice, "The method", values: "ard deeplink gpir mir srn invalid_response"),
        new("attribution_data.decline_reason", FieldType.Choice, "Why Meta's claim was declined", values: DeclineReasons),
        new("attribution_data.attribution_setting", FieldType.Object, "The windows in force"),
        new("attribution_data.attribution_setting.inactivity_window_hours", FieldType.Integer, "Inactivity window"),
        new("attribution_data.attribution_setting.reattribution_window_hours", FieldType.Integer, "Reattribution window"),
    ];
}
