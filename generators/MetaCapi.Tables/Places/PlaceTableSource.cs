using System.Globalization;
using System.Numerics;
using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tables;

/// <summary>Derives the names of countries, states and provinces, spelled as the SDK looks them up: lowercase letters only.</summary>
internal static class PlaceTableSource
{
    // Shops export country names in their own language, so these name every country.
    private static readonly string[] WorldLanguages = ["de", "es", "fr", "it", "nl", "pt"];

    public static string Create()
    {
        // Kosovo, Ascension and Tristan da Cunha have no ISO code, but have these in addresses and numbering plans.
        // Diego Garcia, Ceuta and Melilla, and the Canary Islands have codes only in CLDR.
        string[] countries = [.. Icu.Countries().Union(["XK", "AC", "TA"]).Except(["DG", "EA", "IC"])];
        var source = new TableSource(
            "PlaceTable",
            $"Country names and codes are derived from the Unicode CLDR, through ICU {Icu.Version}.",
            "Copyright (c) Unicode, Inc. Used under the Unicode License, https://www.unicode.org/license.txt.");
        source.AddNumbers(
            "int",
            "CountryCodes",
            "For each first letter, a bit for each second letter that makes a country's code.",
            Enumerable.Range('A', 26).Select(first => countries.Where(code => code[0] == first).Sum(code => 1 << (code[1] - 'A'))));

        var locales = Icu.Locales();
        AddNames(
            source,
            "Country",
            countries.Select(code => (code, Icu.Alpha3(code))),
            Read(PlaceNames.CountryAliases),
            countries.Select(code => (code, Icu.CountryName(code, "en"))),
            countries.SelectMany(code => locales.Where(locale => locale.EndsWith("_" + code, StringComparison.Ordinal)).Select(locale => (code, Icu.CountryName(code, locale)))),
            countries.SelectMany(code => WorldLanguages.Select(language => (code, Icu.CountryName(code, language)))));
        AddNames(source, "State", Read(PlaceNames.States));
        AddNames(source, "Province", Read(PlaceNames.Provinces));
        return source.ToString();
    }

    // An earlier tier wins a name. A name that two places share within a tier stands for neither.
    private static void AddNames(TableSource source, string kind, params IEnumerable<(string Code, string Name)>[] tiers)
    {
        var codes = new Dictionary<string, string?>();
        foreach (var tier in tiers)
        {
            foreach (var claims in tier.SelectMany(entry => Keys(entry.Name).Select(key => (key, entry.Code))).GroupBy(entry => entry.key, entry => entry.Code))
            {
                codes.TryAdd(claims.Key, claims.Distinct().Count() == 1 ? claims.First().ToLowerInvariant() : null);
            }
        }

        string[] lines = [.. codes.Where(entry => entry.Value is not null).Select(entry => $"{entry.Value} {entry.Key}").Order(StringComparer.Ordinal)];
        var slots = new ushort[BitOperations.RoundUpToPowerOf2((uint)lines.Length * 2)];
        var offset = 0;
        foreach (var line in lines.Select(Encoding.UTF8.GetBytes))
        {
            var slot = NameTable.FirstSlot(line.AsSpan(3), slots.Length);
            while (slots[slot] != 0)
            {
                slot = (slot + 1) % slots.Length;
            }

            slots[slot] = checked((ushort)(offset + 3));
            offset += line.Length + 1;
        }

        source.AddLines(kind + "Names", "The lines of a <see cref=\"NameTable\"/>.", lines);
        source.AddNumbers("ushort", kind + "Slots", $"The hash table for <see cref=\"{kind}Names\"/>.", slots);
    }

    private static IEnumerable<string> Keys(string name) =>
        from conjunction in new[] { name, name.Replace("&", "and"), name.Replace(" and ", " ") }
        from saint in new[] { conjunction, conjunction.Replace("St. ", "Saint "), conjunction.Replace("Saint ", "St. ") }
        from accents in new[] { saint, string.Concat(saint.EnumerateRunes().Select(WithoutAccent)) }
        let key = string.Concat(Icu.Lower(accents).EnumerateRunes().Where(IsKept))
        where Encoding.UTF8.GetByteCount(key) > 2
        select key;

    private static Rune WithoutAccent(Rune letter) =>
        letter.Value is < 0x400 or (>= 0x1E00 and < 0x1F00) && Icu.Decomposition(letter.Value) is { } parts ? WithoutAccent(Rune.GetRuneAt(parts, 0)) : letter;

    // The same choice as the SDK's Letters class makes; a test looks up every line.
    private static bool IsKept(Rune rune) =>
        Rune.GetUnicodeCategory(rune) <= UnicodeCategory.SpacingCombiningMark && rune.Value is not ((>= 0x2B9 and <= 0x2BF) or 0x640);

    private static IEnumerable<(string Code, string Name)> Read(string list) =>
        list.Split([';', '\n'], StringSplitOptions.TrimEntries).SelectMany(entry => entry[3..].Split('|').Select(name => (entry[..2], name)));
}
