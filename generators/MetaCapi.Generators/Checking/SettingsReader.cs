using System.Globalization;
using MetaCapi.Catalogue;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;

namespace MetaCapi.Compiler.Checking;

/// <summary>Reads <c>settings</c>. A host without time zone or culture data leaves those names to the run time.</summary>
internal static class SettingsReader
{
    /// <summary>ISO 3166-1 alpha-2, and XK for Kosovo.</summary>
    private const string Countries =
        "AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ CA CC CD CF CG CH CI CK "
        + "CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS "
        + "GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV "
        + "LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM "
        + "PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR "
        + "TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI VN VU WF WS XK YE YT ZA ZM ZW";

    public static Settings Read(YamlMap root, ProblemList problems)
    {
        var shapes = new YamlShapes(problems, ProblemKind.BadSetting);
        if (shapes.Map(root, "settings") is not { } map)
        {
            return new Settings();
        }

        shapes.AllowOnly(map, "settings", ["timezone", "default_country", "culture"]);
        var (zone, country, culture) = (shapes.Text(map, "timezone"), shapes.Text(map, "default_country"), shapes.Text(map, "culture"));
        if (zone is not null && !IsTimeZone(zone.Text) && IsTimeZone("Europe/Berlin"))
        {
            shapes.Report(zone.At, $"{Names.Quote(zone.Text)} is not a time zone."
                + (Names.Nearest(zone.Text, TimeZoneInfo.GetSystemTimeZones().Select(known => known.Id)) is { } nearest ? Names.Suggest(nearest) : " Write an IANA name such as Europe/Berlin."));
        }

        if (country is not null && !Countries.Split(' ').Contains(country.Text.ToUpperInvariant()))
        {
            shapes.Report(country.At, $"{Names.Quote(country.Text)} is not a two-letter ISO 3166 code such as US."
                + Names.Suggest(country.Text.ToUpperInvariant() switch { "UK" => "GB", "USA" => "US", _ => null }));
        }

        if (culture is not null && CultureInfo.GetCultures(CultureTypes.AllCultures).Select(known => known.Name).ToList() is { Count: > 1 } cultures
            && !cultures.Contains(culture.Text, StringComparer.OrdinalIgnoreCase) && culture.Text is not ("zh-CN" or "zh-TW" or "zh-HK"))
        {
            shapes.Report(culture.At, $"{Names.Quote(culture.Text)} is not a culture such as en-US or de-DE.{Names.Suggest(Names.Misspelling(culture.Text, cultures, 1))}");
        }

        return new Settings(zone?.Text is "UTC" ? null : zone?.Text, country?.Text, culture?.Text);
    }

    private static bool IsTimeZone(string id)
    {
        try
        {
            TimeZoneInfo.FindSystemTimeZoneById(id);
            return true;
        }
        catch (Exception e) when (e is TimeZoneNotFoundException or InvalidTimeZoneException or System.Security.SecurityException or ArgumentException or IOException)
        {
            return false;
        }
    }
}
