using PhoneNumbers;
using Xunit.Abstractions;
using static MetaCapi.Tests.Normalization.PhoneExamples;

namespace MetaCapi.Tests.Normalization;

/// <summary>A normalized value gives itself, so data that was prepared for Meta hashes as the raw data does.</summary>
public class IdempotenceTests(ITestOutputHelper output)
{
    private const int TextsPerKey = 8_000;

    private static readonly string?[] Countries = [null, "US", "CA", "PR", "GB", "DE", "IT", "MX", "JP"];

    private static readonly string[] Names =
    [
        "Mary", "Jean-Luc", "O’Brien", "Vale\u0323\u0301ry", "ΝΙΚΟΣ Σ", "İPEK", "J\u030Cane", "Α\u0342Ϊ\u0301", "\u1112 \u1161\u11AB",
        "Zoe\u200D\u0301", "प्रिया",
        "'none'", "-Unknown-", "*NULL*", "Null", "Na", "N a n", "not 1 set", "12345 Ann", "3M",
    ];

    private static readonly Dictionary<string, string[]> Samples = new()
    {
        ["em"] = [" Ann+Shop@Example.com", "ZOE\u0301@bücher.de", "J\u030C@İ\u0327.example", "ΝΙΚΟΣ@example.gr", "a@b.co"],
        ["ph"] = ["+1 (617) 555-0143 x1", "p:+4915123456789", "030 1234567", "07700 900123", "044 55 1234 5678", "3931234567.0", "０９０-１２３４-５６７８"],
        ["fn"] = Names,
        ["ln"] = Names,
        ["f5first"] = Names,
        ["f5last"] = Names,
        ["fi"] = Names,
        ["ge"] = ["F", "male", " Mrs. ", "Männlich", "女"],
        ["db"] = ["2/16/1997", "19970216", "1997-02-16T10:00:00Z", "16.02.97", "Feb 3rd, 2001", "1997年2月16日", "20120112"],
        ["dobd"] = ["7", "07", "31.0"],
        ["dobm"] = ["2", "12", "February"],
        ["doby"] = ["1997", " 2001.0"],
        ["ct"] = [.. Names, "St. John's", "Paris 15", "NA", "Nan"],
        ["st"] = [.. Names, "Calif.", "US-CA", "US-NA", "IT-NA", "NA", "'na'", "N.Y.", "Québec", "Baden-Württemberg"],
        ["zp"] = ["z:02134", "02134-0001", "2134.0", "2134-0001", "601", "6011234", "100-0001", "560 001", "00-950", "K1A 0B1", "〒１００ー０００１"],
        ["country"] = ["US", "uk", "Namibia", "DEU", "Côte d’Ivoire", "Kosovo", "日本"],
        ["external_id"] = ["Cust-0042", " 3F2504E0-4F89-41D3-9A0C-0305E82C3301", "ZOE\u0301 7", "12345"],
    };

    public static TheoryData<string> Keys => [.. Samples.Keys];

    [Theory]
    [MemberData(nameof(Keys))]
    public void Dirty_text(string key) =>
        AssertStable(
            key,
            from text in RandomText.Near(TextsPerKey, Samples[key])
            from country in key is "ph" or "st" or "zp" ? Countries : Countries[..2]
            select (text, country));

    [Fact]
    public void Every_regions_example_phones_in_every_form() =>
        AssertStable(
            "ph",
            from example in Examples
            from text in Forms(example.Number)
            from country in new[] { example.Region, null }
            select (text, country));

    [Fact]
    public void Every_regions_mutated_phones()
    {
        var random = new Random(2);
        AssertStable(
            "ph",
            from example in Examples
            from attempt in Enumerable.Range(0, 40)
            let text = Mutate(example.Region, example.Number, random)
            from country in new[] { example.Region, null }
            select (text, country));
    }

    [Fact]
    public void Example_phones_in_rows_of_other_countries() =>
        AssertStable(
            "ph",
            from example in Examples
            from country in new[] { "US", "GB", "DE", "AT", "FR", "IT", "BR", "MX", "AR", "IN", "CN", "JP", "ID", "RU", "AU" }
            select ($"+{E164(example.Number)}", country));

    private static string[] Forms(PhoneNumber number) =>
        [Library.Format(number, PhoneNumberFormat.NATIONAL), Library.Format(number, PhoneNumberFormat.INTERNATIONAL), E164(number)];

    // Once its plus is gone, another country's number cannot always be told from a national one, whole or mistyped.
    private static bool IsAmbiguousForeignPhone(string digits, string? country)
    {
        if (country is null || digits.StartsWith($"{Library.GetCountryCodeForRegion(country)}", StringComparison.Ordinal))
        {
            return false;
        }

        var isValidAbroad = TryParse($"+{digits}", null) is { } foreign && Library.IsValidNumber(foreign);
        var isPossibleAtHome = TryParse(digits, country) is { } national && Library.IsPossibleNumber(national);
        return !isValidAbroad || isPossibleAtHome || digits.Length <= 7;
    }

    private static bool IsKnownException(string key, string text, string? country, string normalized) => key switch
    {
        "ph" => IsAmbiguousForeignPhone(normalized, country),

        // The name Null is kept, while null in lowercase is what a program writes for no value.
        _ => normalized == "null" && text.Contains("Null", StringComparison.Ordinal),
    };

    private void AssertStable(string key, IEnumerable<(string Text, string? Country)> cases)
    {
        var results = cases.Select(item => (item.Text, item.Country, Once: Field.Normalize(key, item.Text, item.Country))).ToList();
        var usable = results.Where(result => result.Once is not null).ToList();
        var changed = usable
            .Select(result => (result.Text, result.Country, result.Once, Twice: Field.Normalize(key, result.Once, result.Country)))
            .Where(result => result.Twice != result.Once)
            .ToList();
        var unexplained = changed.Where(result => !IsKnownException(key, result.Text, result.Country, result.Once)).ToList();
        output.WriteLine($"{key}: {results.Count} inputs, {usable.Count} usable, {changed.Count - unexplained.Count} known exceptions.");

        Assert.True(usable.Count > results.Count / 10, "Too few inputs were usable.");
        Assert.True(unexplained.Count == 0, $"{unexplained.Count} changed:\n{string.Join('\n', unexplained.Take(12))}");
    }
}
