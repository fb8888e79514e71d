using PhoneNumbers;

namespace MetaCapi.Tables;

/// <summary>Derives from libphonenumber's metadata what it takes to turn a dialled number into E.164.</summary>
internal sealed class PhoneTableSource
{
    private const int PlanSize = 6;

    // Offset 0 is a pattern that no digit starts, and also an empty run of digits. Plan 0 is "no plan".
    private readonly List<int> _code = [0];
    private readonly List<int> _plans = [.. new int[PlanSize]];
    private readonly Dictionary<string, int> _offsets = [];

    public static string Create() => new PhoneTableSource().Build(PhoneNumberUtil.GetInstance());

    private string Build(PhoneNumberUtil library)
    {
        var byCountry = new int[26 * 26];
        var byCallingCode = new int[1000];
        foreach (var region in library.GetSupportedRegions().Order(StringComparer.Ordinal))
        {
            var metadata = library.GetMetadataForRegion(region)!;
            var plan = byCountry[((region[0] - 'A') * 26) + region[1] - 'A'] = AddPlan(metadata);
            if (library.GetRegionCodeForCountryCode(metadata.CountryCode) == region)
            {
                byCallingCode[metadata.CountryCode] = plan;
            }
        }

        foreach (var callingCode in library.GetSupportedGlobalNetworkCallingCodes().Order())
        {
            byCallingCode[callingCode] = AddPlan(library.GetMetadataForNonGeographicalRegion(callingCode)!);
        }

        var source = new TableSource(
            "PhoneTable",
            $"Derived from the metadata of libphonenumber, through libphonenumber-csharp {typeof(PhoneNumberUtil).Assembly.GetName().Version!.ToString(3)}.",
            "Copyright (C) The Libphonenumber Authors. Used under the Apache License 2.0, https://www.apache.org/licenses/LICENSE-2.0.");
        source.AddNumbers("ushort", "ByCountry", "The offset in <see cref=\"Plans\"/> for each pair of letters, or 0.", byCountry);
        source.AddNumbers("ushort", "ByCallingCode", "The offset in <see cref=\"Plans\"/> of each calling code's main region, or 0.", byCallingCode);
        source.AddNumbers("ushort", "Plans", $"{PlanSize} words for each <see cref=\"NumberingPlan\"/>.", _plans);
        source.AddNumbers("ushort", "Code", "Each <see cref=\"DigitPattern\"/>, and runs of ASCII digits that follow their length.", _code);
        return source.ToString();
    }

    private int AddPlan(PhoneMetadata metadata)
    {
        _plans.AddRange(
            metadata.CountryCode,
            metadata.GeneralDesc.PossibleLengthList.Sum(length => 1 << (length - 2)),
            AddPattern($"(?:{metadata.GeneralDesc.NationalNumberPattern})$"),
            AddPattern(metadata.InternationalPrefix),
            AddPattern(metadata.NationalPrefixForParsing),
            AddRewrite(metadata));
        return _plans.Count - PlanSize;
    }

    private int AddPattern(string pattern) => string.IsNullOrEmpty(pattern) ? 0 : Add(DigitPatternCompiler.Compile(pattern));

    // Every rule so far is some digits and then the pattern's last group, so only the digits are stored.
    private int AddRewrite(PhoneMetadata metadata)
    {
        var rule = metadata.NationalPrefixTransformRule;
        if (string.IsNullOrEmpty(rule))
        {
            return 0;
        }

        var digits = rule[..^2];
        return digits.All(char.IsAsciiDigit) && rule == $"{digits}${DigitPatternCompiler.CountGroups(metadata.NationalPrefixForParsing)}"
            ? Add([digits.Length, .. digits.Select(digit => (int)digit)])
            : throw new NotSupportedException($"Unsupported transform rule {rule} for {metadata.Id}.");
    }

    private int Add(List<int> words)
    {
        var key = string.Join(',', words);
        if (_offsets.TryAdd(key, _code.Count))
        {
            _code.AddRange(words);
        }

        return _offsets[key];
    }
}
