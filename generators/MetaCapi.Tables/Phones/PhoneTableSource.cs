using PhoneNumbers;

namespace MetaCapi.Tables;

/// <summary>Derives from libphonenumber's metadata what it takes to turn a dialled number into E.164.</summary>
internal sealed class PhoneTableSource
{
    private const int PlanSize = 11;

    // Offset 0 is a pattern that no digit starts, an empty run of digits and an empty tree of ranges. Plan 0 is "no plan".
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
            var plan = byCountry[((region[0] - 'A') * 26) + region[1] - 'A'] = AddPlan(metadata, SharingCode(library, metadata));
            if (library.GetRegionCodeForCountryCode(metadata.CountryCode) == region)
            {
                byCallingCode[metadata.CountryCode] = plan;
            }
        }

        foreach (var callingCode in library.GetSupportedGlobalNetworkCallingCodes().Order())
        {
            var metadata = library.GetMetadataForNonGeographicalRegion(callingCode)!;
            byCallingCode[callingCode] = AddPlan(metadata, [metadata]);
        }

        var source = new TableSource(
            "PhoneTable",
            $"Derived from the metadata of libphonenumber, through libphonenumber-csharp {typeof(PhoneNumberUtil).Assembly.GetName().Version!.ToString(3)}.",
            "Copyright (C) The Libphonenumber Authors. Used under the Apache License 2.0, https://www.apache.org/licenses/LICENSE-2.0.");
        source.AddNumbers("ushort", "ByCountry", "The offset in <see cref=\"Plans\"/> for each pair of letters, or 0.", byCountry);
        source.AddNumbers("ushort", "ByCallingCode", "The offset in <see cref=\"Plans\"/> of each calling code's main region, or 0.", byCallingCode);
        source.AddNumbers("ushort", "Plans", $"{PlanSize} words for each <see cref=\"NumberingPlan\"/>.", _plans);
        source.AddNumbers(
            "ushort", "Code", "Each <see cref=\"DigitPattern\"/> and <see cref=\"NumberRanges\"/>, and runs of ASCII digits that follow their length.", _code);
        return source.ToString();
    }

    private static PhoneMetadata[] SharingCode(PhoneNumberUtil library, PhoneMetadata metadata) =>
        [.. library.GetRegionCodesForCountryCode(metadata.CountryCode).Select(region => library.GetMetadataForRegion(region)!)];

    private static PhoneNumberDesc[] Services(PhoneMetadata region) =>
        [region.TollFree, region.PremiumRate, region.SharedCost, region.PersonalNumber, region.Voip, region.Pager, region.Uan, region.Voicemail];

    private static int LengthSet(IEnumerable<int> lengths) => lengths.Distinct().Sum(length => 1 << (length - 2));

    // A calling code does not say which of its regions a number is from, so first digits and ranges are those of them all.
    private int AddPlan(PhoneMetadata metadata, PhoneMetadata[] regions)
    {
        var landlines = regions.SelectMany(region => RangeOutline.Of(region, region.FixedLine)).ToList();
        var mobiles = regions.SelectMany(region => RangeOutline.Of(region, region.Mobile)).ToList();
        var services = regions.SelectMany(region => Services(region).SelectMany(type => RangeOutline.Of(region, type))).ToList();

        // A few service numbers start with 0, such as India's 000800. That does not make room for any other number to.
        var starts = landlines.Concat(mobiles).Concat(services.Where(range => range.Start[0] != '0'));

        // Some plans have a few very short mobile numbers, such as South Africa's of five digits.
        var usualLength = regions[0].Mobile?.ExampleNumber.Length ?? 0;
        _plans.AddRange(
            metadata.CountryCode,
            LengthSet(metadata.GeneralDesc.PossibleLengthList),
            AddPattern($"(?:{metadata.GeneralDesc.NationalNumberPattern})$"),
            AddPattern(metadata.InternationalPrefix),
            AddPattern(metadata.NationalPrefixForParsing),
            AddRewrite(metadata),
            starts.Select(range => range.Start[0]).Distinct().Sum(digit => 1 << (digit - '0')),
            LengthSet(mobiles.Select(range => range.Length).Where(length => length >= usualLength - 1)),
            AddRanges([.. landlines, .. mobiles, .. services], 0),
            AddRanges(mobiles, 0),
            LengthSet(landlines.Select(range => range.Length)));
        return _plans.Count - PlanSize;
    }

    private int AddRanges(IEnumerable<(string Start, int Length)> ranges, int depth)
    {
        if (depth == RangeOutline.Depth)
        {
            return LengthSet(ranges.Select(range => range.Length));
        }

        var branches =
            from range in ranges
            group range by range.Start[depth] - '0' into sameDigit
            orderby sameDigit.Key
            group sameDigit.Key by AddRanges(sameDigit, depth + 1) into sameNext
            select new[] { sameNext.Sum(digit => 1 << digit), sameNext.Key };
        return Add([.. branches.SelectMany(pair => pair), 0]);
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
