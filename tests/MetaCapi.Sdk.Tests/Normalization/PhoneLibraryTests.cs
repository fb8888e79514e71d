using System.Globalization;
using System.Text.RegularExpressions;
using PhoneNumbers;
using Xunit.Abstractions;
using static MetaCapi.Tests.Normalization.PhoneExamples;

namespace MetaCapi.Tests.Normalization;

/// <summary>Compares phone numbers with libphonenumber, from whose metadata the table is derived.</summary>
public class PhoneLibraryTests(ITestOutputHelper output)
{
    private static readonly Dictionary<string, Regex> Shapes =
        Regions.ToDictionary(region => region, region => new Regex($"^(?:{Library.GetMetadataForRegion(region).GeneralDesc.NationalNumberPattern})$"));

    [Theory]
    [InlineData(PhoneNumberFormat.NATIONAL)]
    [InlineData(PhoneNumberFormat.INTERNATIONAL)]
    [InlineData(PhoneNumberFormat.E164)]
    [InlineData(PhoneNumberFormat.RFC3966)]
    public void Every_example_is_read_in_its_own_region(PhoneNumberFormat format) =>
        AssertAgreement(Examples.Select(example => (Library.Format(example.Number, format), example.Region, E164(example.Number))));

    [Fact]
    public void Every_international_example_is_read_without_a_country() =>
        AssertAgreement(Examples.Select(example => example.Number)
            .Concat(Library.GetSupportedGlobalNetworkCallingCodes().Select(Library.GetExampleNumberForNonGeoEntity))
            .Select(number => (Library.Format(number, PhoneNumberFormat.INTERNATIONAL), (string?)null, E164(number))));

    [Fact]
    public void Every_example_is_read_as_dialled_from_other_regions() =>
        AssertAgreement(
            from index in Enumerable.Range(0, Examples.Length)
            from step in Enumerable.Range(0, 5)
            let caller = Regions[((index * 5) + step) % Regions.Length]
            let number = Examples[index].Number
            let text = Library.FormatOutOfCountryCallingNumber(number, caller)
            where number.Equals(TryParse(text, caller)) // The library cannot read back all that it writes, such as Hong Kong's 00.
            select (text, caller, E164(number)));

    [Fact]
    public void Every_example_is_read_after_its_own_regions_international_prefix() =>
        AssertAgreement(
            from example in Examples
            let prefix = InternationalPrefix(example.Region)
            select ($"{prefix} {E164(example.Number)}", example.Region, E164(example.Number)));

    [Fact]
    public void Every_example_in_Metas_form_is_unchanged_in_its_own_region() =>
        AssertAgreement(Examples.Select(example => (E164(example.Number), example.Region, E164(example.Number))));

    [Fact]
    public void Every_example_in_Metas_form_is_unchanged_and_complete_without_a_country() =>
        Assert.All(Examples.Select(example => E164(example.Number)), digits =>
        {
            var lacksCallingCode = true;
            var normalized = Field.Run(digits, room => MetaCapi.Normalization.PhoneNumber.Normalize(digits, default, room, out lacksCallingCode));
            Assert.Equal((digits, false), (normalized, lacksCallingCode));
        });

    [Fact]
    public void Mutated_numbers_of_a_regions_general_shape_are_read_as_the_library_reads_them()
    {
        var random = new Random(1);
        var cases = (
            from example in Examples
            from attempt in Enumerable.Range(0, 40)
            let text = Mutate(example.Region, example.Number, random)
            let parsed = TryParse(text, example.Region)
            where parsed is { NationalNumber: not 0 } && Library.IsPossibleNumberWithReason(parsed) == PhoneNumberUtil.ValidationResult.IS_POSSIBLE
            where HasGeneralShape(parsed) && !HasAnotherReading(text, parsed) && !PassesForAnother(parsed, example.Region)
            where !IsDoubtful(text, parsed)
            select (Text: text, example.Region, Number: parsed)).ToList();

        // A few that the library finds invalid cannot exist either, such as those that still start with 0.
        var refused = cases.RemoveAll(item => !Library.IsValidNumber(item.Number) && Field.Normalize("ph", item.Text, item.Region) is null);

        Assert.InRange(refused, 0, cases.Count / 500);
        AssertAgreement(cases.Select(item => (item.Text, item.Region, E164(item.Number))));
    }

    private static bool HasGeneralShape(PhoneNumber number) =>
        Library.GetRegionCodesForCountryCode(number.CountryCode)
            .Any(region => Shapes.TryGetValue(region, out var shape) && shape.IsMatch(Library.GetNationalSignificantNumber(number)));

    // The library drops North America's 1 up to three times, and takes any digits after 00 for a number. MetaCapi asks for more.
    private static bool IsDoubtful(string text, PhoneNumber number)
    {
        var hasDoubleZero = text.StartsWith("00", StringComparison.Ordinal) || Library.GetNationalSignificantNumber(number) is ['0', '0', ..];
        return text.StartsWith("111", StringComparison.Ordinal) || (hasDoubleZero && !Library.IsValidNumber(number));
    }

    // Such as a Brazilian number without its area code, which after 55 is a number of area 55. MetaCapi refuses it.
    private static bool PassesForAnother(PhoneNumber number, string region) =>
        !Library.IsValidNumber(number) && TryParse($"+{number.CountryCode}{E164(number)}", region) is { } other && Library.IsValidNumber(other);

    // The library prefers a national reading to Meta's form, and MetaCapi does not.
    private static bool HasAnotherReading(string text, PhoneNumber number) =>
        TryParse($"+{text}", null) is { } other && !other.Equals(number) && Library.IsPossibleNumber(other);

    private static string InternationalPrefix(string region)
    {
        var pattern = new Regex($"^(?:{Library.GetMetadataForRegion(region).InternationalPrefix})$");
        return Enumerable.Range(1, 5)
            .SelectMany(length => Enumerable.Range(0, (int)Math.Pow(10, length)).Select(value => value.ToString($"D{length}", CultureInfo.InvariantCulture)))
            .First(prefix => pattern.IsMatch(prefix) && (region, prefix) is not ("HK", "00")); // There, 00 and the 8 of 852 are another prefix.
    }

    private void AssertAgreement(IEnumerable<(string Text, string? Region, string Expected)> cases)
    {
        var results = cases.Select(item => (item.Text, item.Region, item.Expected, Actual: Field.Normalize("ph", item.Text, item.Region))).ToList();
        var different = results.Where(result => result.Actual != result.Expected).ToList();
        output.WriteLine($"{results.Count - different.Count} of {results.Count} agree, in {results.DistinctBy(result => result.Region).Count()} regions.");

        Assert.True(results.Count > 1000, "The library gave too few examples.");
        Assert.True(different.Count == 0, string.Join('\n', different.Take(30)));
    }
}
