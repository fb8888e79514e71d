namespace MetaCapi.Catalogue;

/// <summary>
/// Which fields Meta requires of which events. The build asks about the fields that a mapping has, and
/// the run time about those that a row filled.
/// </summary>
internal static class EventRules
{
    public const string BroadKeysAdvice = "add a key that identifies a person, such as em, ph, external_id or client_ip_address";

    public static readonly ulong[] BroadKeySets =
    [
        Keys("ct", "country", "st", "zp", "ge", "client_user_agent"),
        Keys("db", "client_user_agent"),
        Keys("fn", "ge"),
        Keys("ln", "ge"),
    ];

    private static readonly ulong AllBroadKeys = BroadKeySets.Aggregate((all, set) => all | set);

    public static Requirement[] Requirements { get; } =
    [
        new(EventTraits.None, "event_name", "every event"),
        new(EventTraits.None, "event_time", "every event"),
        new(EventTraits.None, "action_source", "every event"),
        new(EventTraits.Purchase, "custom_data.value", "a Purchase"),
        new(EventTraits.Purchase, "custom_data.currency", "a Purchase"),
        new(EventTraits.App, "app_data.advertiser_tracking_enabled", "an app event"),
        new(EventTraits.App, "app_data.extinfo", "an app event"),
        new(EventTraits.App, "app_data.extinfo[0]", "an app event (a2 or i2)", FieldCatalogue.ExtinfoPlatform),
        new(EventTraits.App, "app_data.extinfo[4]", "an app event (the OS version)", FieldCatalogue.ExtinfoOsVersion),
        new(EventTraits.Messaging, "messaging_channel", "a business_messaging event"),
        new(EventTraits.Messaging | EventTraits.Messenger, "user_data.page_id", "a Messenger event"),
        new(EventTraits.Messaging | EventTraits.Messenger, "user_data.page_scoped_user_id", "a Messenger event"),
        new(EventTraits.Messaging | EventTraits.WhatsApp, "user_data.whatsapp_business_account_id", "a WhatsApp event without page_id", Keys("whatsapp_business_account_id", "page_id")),
        new(EventTraits.Messaging | EventTraits.WhatsApp, "user_data.ctwa_clid", "a WhatsApp event without page_id", Keys("ctwa_clid", "page_id")),
        new(EventTraits.Messaging | EventTraits.Instagram, "user_data.instagram_business_account_id", "an Instagram event", Keys("instagram_business_account_id", "ig_account_id")),
        new(EventTraits.Messaging | EventTraits.Instagram, "user_data.ig_sid", "an Instagram event"),
        new(EventTraits.LimitedDataUse, "data_processing_options_country", "an event with LDU"),
        new(EventTraits.LimitedDataUse, "data_processing_options_state", "an event with LDU and no client_ip_address", FieldCatalogue.BitOf("data_processing_options_state") | Keys("client_ip_address")),
    ];

    /// <summary>What each item of <c>contents</c> needs.</summary>
    public static Requirement[] ItemRequirements { get; } =
    [
        new(EventTraits.None, "custom_data.contents.id", "every item of contents"),
        new(EventTraits.None, "custom_data.contents.quantity", "every item of contents"),
    ];

    public static EventTraits TraitsOf(string path, string value) => (path, value) switch
    {
        ("event_name", "Purchase") => EventTraits.Purchase,
        ("action_source", "physical_store") => EventTraits.PhysicalStore,
        ("action_source", "business_messaging") => EventTraits.Messaging,
        ("action_source", "app") => EventTraits.App,
        ("messaging_channel", "messenger") => EventTraits.Messenger,
        ("messaging_channel", "whatsapp") => EventTraits.WhatsApp,
        ("messaging_channel", "instagram") => EventTraits.Instagram,
        ("data_processing_options", "LDU") => EventTraits.LimitedDataUse,
        _ => EventTraits.None,
    };

    /// <summary>Whether Meta refuses these match keys as fitting too many people. No keys at all are too broad as well.</summary>
    public static bool AreTooBroad(ulong fields)
    {
        var keys = fields & FieldCatalogue.MatchKeys;
        if ((keys & ~AllBroadKeys) != 0)
        {
            return false;
        }

        foreach (var set in BroadKeySets)
        {
            if ((keys & ~set) == 0)
            {
                return true;
            }
        }

        return false;
    }

    private static ulong Keys(params string[] names) => names.Aggregate(0UL, (mask, name) => mask | FieldCatalogue.BitOf("user_data." + name));
}

/// <summary>A field that events with certain traits must have. Any bit of <paramref name="anyOf"/> satisfies it.</summary>
internal sealed class Requirement(EventTraits traits, string path, string subject, ulong anyOf = 0)
{
    private readonly ulong _anyOf = anyOf != 0 ? anyOf : FieldCatalogue.BitOf(path);

    public string Path { get; } = path;

    public EventTraits Traits { get; } = traits;

    /// <summary>Who needs the field, such as "a Purchase".</summary>
    public string Subject { get; } = subject;

    /// <summary>What a row that lacks the field is told.</summary>
    public string Reason { get; } = $"it is missing, and {subject} needs it";

    public bool IsBroken(EventTraits actual, ulong fields) => (actual & Traits) == Traits && (fields & _anyOf) == 0;
}
