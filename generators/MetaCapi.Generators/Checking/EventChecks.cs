using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Checking;

/// <summary>Checks the event as a whole: what Meta requires of it, given the literals that its rules can yield.</summary>
internal sealed class EventChecks(Mapping mapping, ProblemList problems)
{
    private static readonly string[] TraitFields = ["event_name", "action_source", "messaging_channel", "data_processing_options"];

    public void Run()
    {
        var fields = PresentFields();
        var traits = TraitFields.SelectMany(path => LiteralsOf(path).Select(literal => (Trait: EventRules.TraitsOf(path, literal.Text), literal.At))).ToList();
        var allTraits = traits.Aggregate(EventTraits.None, (all, found) => all | found.Trait);

        // A missing or broken object is said once, not once for each field that it should hold.
        foreach (var requirement in EventRules.Requirements.Where(requirement => requirement.IsBroken(allTraits, fields) && !IsExcused(requirement.Path)))
        {
            var cause = traits.Where(found => (found.Trait & requirement.Traits) != 0).Select(found => found.At).DefaultIfEmpty(mapping.Event.At).Last();
            problems.Add(ProblemKind.MissingField, cause, $"{requirement.Path} is missing, and {requirement.Subject} needs it. Add that field.");
        }

        if (EventRules.AreTooBroad(fields) && !IsExcused("user_data.em"))
        {
            problems.Add(ProblemKind.BroadMatchKeys, mapping.Find("user_data")?.At ?? mapping.Event.At,
                ((fields & FieldCatalogue.MatchKeys) == 0 ? "Meta needs match keys in user_data" : "Meta refuses these match keys as too broad") + $": {EventRules.BroadKeysAdvice}.");
        }

        if (!Has("event_id"))
        {
            problems.Add(ProblemKind.NoEventId, mapping.Event.At, "Without event_id, Meta counts an event twice when it is resent or the Pixel sends it too. Add one that is stable, such as the order's id.");
        }

        CheckWebsite();
        CheckMessaging();
        CheckWhatsApp();
        CheckCustomData(allTraits);
        CheckDevice();
        CheckLimitedDataUse(allTraits);
    }

    private ulong PresentFields()
    {
        var members = mapping.Event.Members.SelectMany(member => (member.Rule as ObjectRule)?.Members ?? [member]).Where(member => !member.Rule.IsEmpty);
        var places = mapping.Find("app_data.extinfo")?.Rule as ArrayRule;
        return members.Aggregate(0UL, (mask, member) => mask | FieldCatalogue.BitOf(member.Target.Path))
            | (places is null || places.Items.ElementAtOrDefault(0) is { IsEmpty: false } ? FieldCatalogue.ExtinfoPlatform : 0)
            | (places is null || places.Items.ElementAtOrDefault(4) is { IsEmpty: false } ? FieldCatalogue.ExtinfoOsVersion : 0);
    }

    private bool IsExcused(string path) => mapping.Find(path.Split('.')[0])?.Rule is BrokenRule;

    private void CheckWebsite()
    {
        var missing = new[] { "event_source_url", "user_data.client_user_agent" }.Where(path => !Has(path)).ToList();
        if (missing.Count > 0 && FindLiteral("action_source", "website") is { } website)
        {
            problems.Add(ProblemKind.IncompleteWebsiteEvent, website.At, $"Meta asks for {string.Join(" and ", missing)} in a website event, and may discard one without. Add what is missing, or name another action_source.");
        }
    }

    private void CheckMessaging()
    {
        if (LiteralsOf("action_source").ToList() is not [{ Text: "business_messaging" }])
        {
            return;
        }

        foreach (var member in new[] { "event_source_url", "user_data.client_ip_address", "user_data.client_user_agent" }.Where(Has).Select(mapping.Find))
        {
            problems.Add(ProblemKind.LikelyRefused, member!.At, $"Meta refuses a business_messaging event that has {member.Target.Path}. Remove it.");
        }

        var allowed = FieldList.MessagingEvents.Split(' ');
        foreach (var name in LiteralsOf("event_name").Where(name => !allowed.Contains(name.Text)))
        {
            problems.Add(ProblemKind.UnlistedValue, name.At, $"Meta lists no {Names.Quote(name.Text)} for business_messaging."
                + (Names.Nearest(name.Text, allowed) is { } nearest ? Names.Suggest(nearest) : $" It lists {string.Join(", ", allowed)}."));
        }
    }

    // With a page_id the event passes the checks, but Meta is reported to refuse it (2804071).
    private void CheckWhatsApp()
    {
        var sign = FindLiteral("messaging_channel", "whatsapp")?.At ?? mapping.Find("user_data.whatsapp_business_account_id")?.At;
        if (sign is { } at && Has("user_data.page_id") && !Has("user_data.ctwa_clid"))
        {
            problems.Add(ProblemKind.LikelyRefused, at, "Meta is reported to refuse a WhatsApp event without user_data.ctwa_clid. Add that field.");
        }
    }

    private void CheckCustomData(EventTraits traits)
    {
        if ((traits & EventTraits.Purchase) == 0 && Has("custom_data.value") && !Has("custom_data.currency"))
        {
            problems.Add(ProblemKind.LikelyRefused, mapping.Find("custom_data.value")!.At, "Meta is reported to refuse a value without a currency. Add custom_data.currency.");
        }

        if (FindLiteral("custom_data.event_source", "crm") is { } crm
            && (!Has("custom_data.lead_event_source") || LiteralsOf("action_source").Any(source => source.Text != "system_generated")))
        {
            problems.Add(ProblemKind.LikelyRefused, crm.At, "Meta counts a CRM lead only with 'action_source: system_generated' and the CRM's name in custom_data.lead_event_source.");
        }
    }

    private void CheckDevice()
    {
        var platform = (mapping.Find("app_data.extinfo")?.Rule as ArrayRule)?.Items.ElementAtOrDefault(0) as ValueRule;
        foreach (var literal in (platform?.Outcomes ?? []).Where(literal => literal.Text is not ("a2" or "i2")))
        {
            problems.Add(ProblemKind.UnlistedValue, literal.At, $"Meta lists no {Names.Quote(literal.Text)} for the first place of extinfo. It lists a2 for Android and i2 for iOS.");
        }
    }

    // With an IP address the state may be left out, but only where Meta is left to find the country too.
    private void CheckLimitedDataUse(EventTraits traits)
    {
        if ((traits & EventTraits.LimitedDataUse) != 0 && !Has("data_processing_options_state") && Has("user_data.client_ip_address")
            && LiteralsOf("data_processing_options_country").FirstOrDefault(country => country.AsInteger is not (null or 0)) is { } named)
        {
            problems.Add(ProblemKind.MissingField, named.At, "data_processing_options_state is missing, and an event with LDU and a country needs it. Add that field; 0 lets Meta locate the customer.");
        }
    }

    private bool Has(string path) => mapping.Find(path) is { Rule.IsEmpty: false };

    private Literal? FindLiteral(string path, string text) => LiteralsOf(path).FirstOrDefault(literal => literal.Text == text);

    /// <summary>The literals that may reach a field, each as the run time will spell it.</summary>
    private IEnumerable<Literal> LiteralsOf(string path) => OutcomesOf(path).Select(literal => FieldCatalogue.Find(path) switch
    {
        { Type: FieldType.Choice } field => literal with { Text = field.Listed(literal.Text) ?? literal.Text },
        _ => literal with { Text = literal.Text.Trim() },
    });

    private IEnumerable<Literal> OutcomesOf(string path) => mapping.Find(path)?.Rule switch
    {
        ValueRule value => value.Outcomes,
        ArrayRule array => array.Items.OfType<ValueRule>().SelectMany(item => item.Outcomes),
        _ => [],
    };
}
