using System.Text.Json;

namespace MetaCapi;

/// <summary>
/// What a run can find, the costliest first. Users see each name in snake_case and may rely on it, so none is ever renamed.
/// Each has an entry in docs/codes.md.
/// </summary>
internal enum FindingCode : byte
{
    PersonalDataInClear,
    AllRowsSkipped,
    UnconfirmedSkipped,
    RehearsalSkipped,
    RepeatedEventId,
    MissingEventId,
    SharedIdentity,
    NeverFilled,
    PhoneWithoutCountry,
    UnlistedValue,
    DateOnlyTime,
    StaleClick,
    DetailLeftOut,
}

/// <summary>How findings are spelled and explained to users.</summary>
internal static class FindingCodes
{
    private static readonly string[] Names = Array.ConvertAll(Enum.GetNames<FindingCode>(), JsonNamingPolicy.SnakeCaseLower.ConvertName);

    public static string Name(this FindingCode code) => Names[(int)code];

    /// <summary>Null for a code of a later version.</summary>
    public static FindingCode? Parse(string name) => Array.IndexOf(Names, name) is >= 0 and var index ? (FindingCode)index : null;

    public static string Description(this FindingCode code) => Explain(code).Description;

    public static string Fix(this FindingCode code) => Explain(code).Fix;

    private static (string Description, string Fix) Explain(FindingCode code) => code switch
    {
        FindingCode.PersonalDataInClear => (
            "An email address or phone number is in a field that is not hashed. From a URL it was removed; anywhere else it goes to Meta as it is.",
            "Send it in user_data as em or ph, and keep it out of this field."),
        FindingCode.AllRowsSkipped => (
            "No row met the mapping's where.",
            "Compare each condition with the values that its column really holds."),
        FindingCode.UnconfirmedSkipped => (
            "Meta may have these events already and could not tell a second copy from the first, so the replay left them out.",
            "If Events Manager shows that they are missing, replay with --include-unconfirmed, or IncludeUnconfirmed in code."),
        FindingCode.RehearsalSkipped => (
            "These events failed at a stand-in and may be made up, so the replay did not send them to Meta.",
            "If they are real conversions, replay with --include-rehearsed, or IncludeRehearsed in code."),
        FindingCode.RepeatedEventId => (
            "These events have the name and id of an earlier one, so Meta keeps only the first.",
            "Give each conversion an id of its own. If the rows are an order's lines, make them one row."),
        FindingCode.MissingEventId => (
            "These events have no id, so Meta counts them twice if they are resent or the Pixel sends them too.",
            "Fill the id's column, or fall back on another with coalesce."),
        FindingCode.SharedIdentity => (
            "One value is in most of the events, so Meta credits them all to one person.",
            "Read the customer's column, and not the shop's, a proxy's or a default."),
        FindingCode.NeverFilled => (
            "A rule for this field gave no value in any event.",
            "Check the spelling of its source and what its column holds, or remove the rule."),
        FindingCode.PhoneWithoutCountry => (
            "A national number was hashed without a calling code, so it will match nobody.",
            "Map user_data.country or set default_country in the mapping's settings, and leave the hashing to the field."),
        FindingCode.UnlistedValue => (
            "The value is not one that Meta or ISO 4217 lists, or not in that spelling. It goes as it is.",
            "Translate the column's words with map."),
        FindingCode.DateOnlyTime => (
            "These times have no time of day, so the conversions fall at midnight, perhaps before the click that led to them.",
            "Read a column that has the time too."),
        FindingCode.StaleClick => (
            "The click's time is after the event, over 90 days before it, or not in milliseconds.",
            "Send the _fbc cookie as the browser stored it, or give seen_at the time of the click."),
        _ => (
            "An optional value could not be read, so the event goes without it.",
            "Mend those cells, or add required: true to fail such rows."),
    };
}
