using System.Globalization;
using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>Compares the tables with the framework, where the host gives it ICU.</summary>
public class IcuComparisonTests
{
    private static readonly Rune[] Assigned =
    [
        .. Enumerable.Range(0, 0x30000).Where(Rune.IsValid).Select(value => new Rune(value)).Where(rune => Rune.GetUnicodeCategory(rune) != UnicodeCategory.OtherNotAssigned),
    ];

    [IcuFact]
    public void Every_character_composes_as_in_ICU_alone_and_from_its_parts()
    {
        // A newer ICU composes a few scripts that were added after the table's version of Unicode.
        foreach (var text in Assigned.Where(rune => rune.Value is not ((>= 0x105C0 and <= 0x105FF) or (>= 0x11380 and <= 0x113FF) or (>= 0x16100 and <= 0x16D7F))).Select(rune => rune.ToString()))
        {
            Assert.Equal(text.Normalize(), Compose(text));
            Assert.Equal(text.Normalize(), Compose(text.Normalize(NormalizationForm.FormD)));
        }
    }

    [IcuFact]
    public void Sequences_of_letters_and_marks_compose_as_in_ICU()
    {
        const string Alphabet = "aeouAsαωιẹôơṩậᾳ\u0300\u0301\u0302\u0304\u0307\u0308\u0313\u031B\u0323\u0327\u0328\u0340\u0344\u0345\u05B4\u05BC\u05C1\uFB2C"
            + "\u0915\u0928\u093C\u0958\u09BE\u09C7\u09D7\u0CC2\u0CC6\u0CD5\u0DCA\u0DCF\u0DD9\u0F71\u0F72\u0F73\u1100\u1161\u11A7\u11A8\uAC00\uAC01か\u3099\u212B";
        var random = new Random(1);
        for (var i = 0; i < 100_000; i++)
        {
            string text = new(random.GetItems<char>(Alphabet, random.Next(1, 8)));
            Assert.Equal(text.Normalize(), Compose(text));
        }
    }

    [IcuFact]
    public void Every_capital_lowercases_as_in_ICU()
    {
        string[] capitals = [.. Assigned.Select(rune => rune.ToString().Normalize()).Where(text => text.ToLowerInvariant() is var lower && lower != text)];

        Assert.InRange(capitals.Length, 1300, 2000);
        Assert.All(capitals, text => Assert.Equal(text.ToLowerInvariant(), Field.Lower(text)));
    }

    [IcuFact]
    public void Every_region_of_the_framework_is_found_by_its_codes_and_English_name()
    {
        // These have codes in CLDR but are parts of other countries in ISO 3166.
        string[] notCountries = ["CQ", "DG", "EA", "IC"];
        RegionInfo[] regions =
        [
            .. CultureInfo.GetCultures(CultureTypes.SpecificCultures).Select(culture => new RegionInfo(culture.Name))
                .Where(region => region.TwoLetterISORegionName.Length == 2 && !notCountries.Contains(region.TwoLetterISORegionName)),
        ];

        Assert.InRange(regions.DistinctBy(region => region.TwoLetterISORegionName).Count(), 200, 260);
        Assert.Empty(
            from region in regions
            from name in new[] { region.TwoLetterISORegionName, region.ThreeLetterISORegionName, region.EnglishName }
            where name.Length > 0 && Field.Normalize("country", name)?.ToUpperInvariant() != region.TwoLetterISORegionName
            select name);
    }

    private static string Compose(string text)
    {
        var buffer = new char[text.Length * Nfc.MaxGrowth];
        string composed = new(buffer, 0, Nfc.Normalize(text, buffer));
        Assert.True(composed == text || !Nfc.IsSurelyNormalized(text), "The quick check passed text that NFC changes.");
        return composed;
    }

    private sealed class IcuFactAttribute : FactAttribute
    {
        public IcuFactAttribute() => Skip = CultureInfo.GetCultures(CultureTypes.SpecificCultures).Length > 1 ? null : "The host has no ICU.";
    }
}
