using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>How one region's numbers are dialled: a view of a row of <see cref="PhoneTable.Plans"/>.</summary>
internal readonly struct NumberingPlan(int offset)
{
    private const int ShortestLength = 2;

    public bool Exists => offset != 0;

    public int CallingCode => PhoneTable.Plans[offset];

    public int CodeLength => CallingCode switch
    {
        < 10 => 1,
        < 100 => 2,
        _ => 3,
    };

    /// <summary>The plan of the main region with this calling code, such as the United Kingdom's for Jersey.</summary>
    public NumberingPlan Main => new(PhoneTable.ByCallingCode[CallingCode]);

    /// <summary>What is dialled before a foreign calling code, such as 00 or 011.</summary>
    public DigitPattern InternationalPrefix => new(PhoneTable.Plans[offset + 3]);

    /// <summary>Whether national numbers may be written with a trunk prefix, such as 0.</summary>
    public bool HasNationalPrefix => PhoneTable.Plans[offset + 4] != 0;

    private int Lengths => PhoneTable.Plans[offset + 1];

    private DigitPattern NationalNumber => new(PhoneTable.Plans[offset + 2]);

    private DigitPattern NationalPrefix => new(PhoneTable.Plans[offset + 4]);

    private int Rewrite => PhoneTable.Plans[offset + 5];

    private int FirstDigits => PhoneTable.Plans[offset + 6];

    private int MobileLengths => PhoneTable.Plans[offset + 7];

    private NumberRanges Ranges => new(PhoneTable.Plans[offset + 8]);

    private NumberRanges MobileRanges => new(PhoneTable.Plans[offset + 9]);

    private int LandlineLengths => PhoneTable.Plans[offset + 10];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NumberingPlan Of(Country country) =>
        country.IsKnown ? new(PhoneTable.ByCountry[(((country.Code & 0xFF) - 'a') * 26) + (country.Code >> 8) - 'a']) : default;

    /// <summary>The plan of the calling code that the digits start with. No code is the start of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static NumberingPlan OfCallingCode(ReadOnlySpan<byte> digits, out int codeLength)
    {
        var code = 0;
        for (var i = 0; i < 3 && i < digits.Length && digits[0] != '0'; i++)
        {
            code = (code * 10) + digits[i] - '0';
            if (PhoneTable.ByCallingCode[code] is not 0 and var plan)
            {
                codeLength = i + 1;
                return new(plan);
            }
        }

        codeLength = 0;
        return default;
    }

    /// <summary>Whether a length is in one of the table's sets of lengths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool HasLength(int lengths, int length) => length < 32 && ((lengths << ShortestLength) & (1 << length)) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool StartsWithCode(ReadOnlySpan<byte> digits) =>
        CallingCode < 10 ? !digits.IsEmpty && digits[0] - '0' == CallingCode : OfCallingCode(digits, out _).CallingCode == CallingCode;

    public bool IsPossibleLength(int length) => HasLength(Lengths, length);

    /// <summary>Whether the length is a usual one for mobile numbers.</summary>
    public bool IsMobileLength(int length) => HasLength(MobileLengths, length);

    public bool IsLandlineLength(int length) => HasLength(LandlineLengths, length);

    public bool IsTooLong(int length) => length >= 32 || (Lengths << ShortestLength) >> length == 0;

    /// <summary>Whether numbers of this length start with these four digits. New ranges open all the time, so this only chooses between readings.</summary>
    public bool IsInUse(ReadOnlySpan<byte> national) => Ranges.Contains(national);

    public bool IsMobile(ReadOnlySpan<byte> national) => MobileRanges.Contains(national);

    /// <summary>Whether the plan has room for a number that starts this way, assigned or not.</summary>
    public bool CanExist(ReadOnlySpan<byte> national)
    {
        var startsWell = !national.TrimStart((byte)'0').IsEmpty && DigitPattern.Contains(FirstDigits, national[0]);
        return (startsWell && !RegionalRules.RulesOut(this, national)) || IsInUse(national);
    }

    /// <summary>Whether the digits are a national number as they stand, which nothing would rewrite or read otherwise after the calling code.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsPlain(ReadOnlySpan<byte> national)
    {
        var isUsual = IsMobileLength(national.Length)
            && national[0] != '0' && DigitPattern.Contains(FirstDigits, national[0]) && !NationalPrefix.CanStartWith(national[0]);
        return isUsual || IsPlainThoughUnusual(national);
    }

    /// <summary>Drops a first 0 where that is the whole national prefix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> WithoutTrunkZero(ReadOnlySpan<byte> digits) =>
        digits is [(byte)'0', not (byte)'0', ..] && NationalPrefix.Match(digits) is { Length: 1, GroupEnd: 0 } ? digits[1..] : digits;

    /// <summary>Whether the digits have the general shape of the region's numbers. They need not be in service.</summary>
    public bool Fits(ReadOnlySpan<byte> national) => NationalNumber.Match(national).Success;

    /// <summary>Writes the calling code and the number, which may already lie in the destination.</summary>
    public int Write(ReadOnlySpan<byte> national, Span<byte> destination)
    {
        var code = CallingCode;
        var length = CodeLength;
        national.CopyTo(destination[length..]);
        for (var i = length - 1; i >= 0; i--, code /= 10)
        {
            destination[i] = (byte)('0' + (code % 10));
        }

        return length + national.Length;
    }

    /// <summary>Drops the national prefix and carrier code, or rewrites the number in <paramref name="buffer"/> where the region has a rule for that.</summary>
    public ReadOnlySpan<byte> WithoutNationalPrefix(ReadOnlySpan<byte> digits, Span<byte> buffer)
    {
        var match = NationalPrefix.Match(digits);
        if (!match.Success)
        {
            return digits;
        }

        var result = digits[match.Length..];
        if (Rewrite != 0 && match.GroupEnd != 0)
        {
            var length = 0;
            foreach (var digit in PhoneTable.Code.Slice(Rewrite + 1, PhoneTable.Code[Rewrite]))
            {
                buffer[length++] = (byte)digit;
            }

            digits[match.GroupStart..match.GroupEnd].CopyTo(buffer[length..]);
            length += match.GroupEnd - match.GroupStart;
            result.CopyTo(buffer[length..]);
            result = buffer[..(length + result.Length)];
        }

        // Some numbers only look as if they had the prefix, such as Russia's 812.
        return Fits(digits) && !Fits(result) ? digits : result;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsPlainThoughUnusual(ReadOnlySpan<byte> national) => IsInUse(national) && NationalPrefix.Match(national).Length == 0;
}
