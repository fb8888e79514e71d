using System.Globalization;
using System.Text.RegularExpressions;
using PhoneNumbers;
using Xunit.Abstractions;

namespace MetaCapi.Tests.Normalization;

/// <summary>Compares phone numbers with libphonenumber, from whose metadata the table is derived.</summary>
public class PhoneLibraryTests(ITestOutputHelper output)
{
    private static readonly PhoneNumberUtil Library = PhoneNumberUtil.GetInstance();
    private static readonly string[] Regions = [.. Library.GetSupportedRegions().Order(StringComparer.Ordinal)];

    private static readonly (string Region, PhoneNumber Number)[] Examples =
    [
        .. from region in Regions
           from type in Enum.GetValues<PhoneNumberType>()
           where type is not (PhoneNumberType.UNKNOWN or PhoneNumberType.FIXED_LINE_OR_MOBILE)
           let number = Library.GetExampleNumberForType(region, type)
           where number is not null
           select (region, number),
    ];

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
    public void Every_example_without_its_plus_is_read_as_the_library_reads_it() =>
        AssertAgreement(Examples.Select(example => (E164(example.Number), example.Region, E164(Library.Parse(E164(example.Number), example.Region)))));

    [Fact]
    public void Mutated_numbers_that_the_library_finds_possible_are_read_as_it_reads_them()
    {
        var random = new Random(1);
        AssertAgreement(
            from example in Examples
            from attempt in Enumerable.Range(0, 40)
            let text = Mutate(example.Region, example.Number, random)
            let parsed = TryParse(text, example.Region)
            where parsed is { NationalNumber: not 0 } && Library.IsPossibleNumberWithReason(parsed) == PhoneNumberUtil.ValidationResult.IS_POSSIBLE
            select (text, example.Region, E164(parsed)));
    }

    private static string E164(PhoneNumber number) => Library.Format(number, PhoneNumberFormat.E164)[1..];

    private static string InternationalPrefix(string region)
    {
        var pattern = new Regex($"^(?:{Library.GetMetadataForRegion(region).InternationalPrefix})$");
        return Enumerable.Range(1, 5)
            .SelectMany(length => Enumerable.Range(0, (int)Math.Pow(10, length)).Select(value => value.ToString($"D{length}", CultureInfo.InvariantCulture)))
            .First(prefix => pattern.IsMatch(prefix) && (region, prefix) is not ("HK", "00")); // There, 00 and the 8 of 852 are another prefix.
    }

    // Changes, drops and adds digits, behind the kinds of prefix that the parser must tell apart.
    private static string Mutate(string region, PhoneNumber number, Random random)
    {
        var trunk = Library.GetNddPrefixForRegion(region, stripNonDigits: true) ?? "0";
        string[] prefixes = ["", trunk, $"{trunk}{random.Next(100)}", $"{number.CountryCode}", $"{number.CountryCode}{trunk}", $"+{number.CountryCode}", $"+{number.CountryCode}{trunk}", $"00{number.CountryCode}"];
        var national = Library.GetNationalSignificantNumber(number);
        var at = random.Next(4);
        string[] insertions = ["", "15", $"{random.Next(10)}", $"{random.Next(10)}"];
        return prefixes[random.Next(prefixes.Length)] + national[..at] + insertions[random.Next(insertions.Length)] + national[Math.Min(at + random.Next(4), national.Length)..];
    }

    private static PhoneNumber? TryParse(string text, string region)
    {
        try
        {
            return Library.Parse(text, region);
        }
        catch (NumberParseException)
        {
            return null;
        }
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
