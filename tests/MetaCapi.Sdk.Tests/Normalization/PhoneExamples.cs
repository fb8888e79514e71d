using PhoneNumbers;

namespace MetaCapi.Tests.Normalization;

/// <summary>libphonenumber's example of each type of number in each region, and seeded variations of them.</summary>
internal static class PhoneExamples
{
    public static readonly PhoneNumberUtil Library = PhoneNumberUtil.GetInstance();
    public static readonly string[] Regions = [.. Library.GetSupportedRegions().Order(StringComparer.Ordinal)];

    public static readonly (string Region, PhoneNumber Number)[] Examples =
    [
        .. from region in Regions
           from type in Enum.GetValues<PhoneNumberType>()
           where type is not (PhoneNumberType.UNKNOWN or PhoneNumberType.FIXED_LINE_OR_MOBILE)
           let number = Library.GetExampleNumberForType(region, type)
           where number is not null
           select (region, number),
    ];

    public static string E164(PhoneNumber number) => Library.Format(number, PhoneNumberFormat.E164)[1..];

    /// <summary>Changes, drops and adds digits, behind the kinds of prefix that the parser must tell apart.</summary>
    public static string Mutate(string region, PhoneNumber number, Random random)
    {
        var trunk = Library.GetNddPrefixForRegion(region, stripNonDigits: true) ?? "0";
        var code = number.CountryCode;
        string[] prefixes = ["", trunk, $"{trunk}{random.Next(100)}", $"{code}", $"{code}{trunk}", $"+{code}", $"+{code}{trunk}", $"00{code}"];
        var national = Library.GetNationalSignificantNumber(number);
        var at = random.Next(4);
        string[] insertions = ["", "15", $"{random.Next(10)}", $"{random.Next(10)}"];
        var start = prefixes[random.Next(prefixes.Length)] + national[..at] + insertions[random.Next(insertions.Length)];
        return start + national[Math.Min(at + random.Next(4), national.Length)..];
    }

    public static PhoneNumber? TryParse(string text, string? region)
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
}
