using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>How one region's numbers are dialled: a view of a row of <see cref="PhoneTable.Plans"/>.</summary>
internal readonly struct NumberingPlan(int offset)
{
    private const int ShortestLength = 2;

    public bool Exists => offset != 0;

    public int CallingCode => PhoneTable.Plans[offset];

    /// <summary>The plan of the main region with this calling code, such as the United Kingdom's for Jersey.</summary>
    public NumberingPlan Main => new(PhoneTable.ByCallingCode[CallingCode]);

    /// <summary>What is dialled before a foreign calling code, such as 00 or 011.</summary>
    public DigitPattern InternationalPrefix => new(PhoneTable.Plans[offset + 3]);

    private int Lengths => PhoneTable.Plans[offset + 1] << ShortestLength;

    private DigitPattern NationalNumber => new(PhoneTable.Plans[offset + 2]);

    private DigitPattern NationalPrefix => new(PhoneTable.Plans[offset + 4]);

    private int Rewrite => PhoneTable.Plans[offset + 5];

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

    public bool IsPossibleLength(int length) => length < 32 && (Lengths & (1 << length)) != 0;

    public bool IsTooLong(int length) => length >= 32 || Lengths >> length == 0;

    /// <summary>Whether the digits have the general shape of the region's numbers. They need not be in service.</summary>
    public bool Fits(ReadOnlySpan<byte> national) => NationalNumber.Match(national).Success;

    /// <summary>Writes the calling code and the number, which may already lie in the destination.</summary>
    public int Write(ReadOnlySpan<byte> national, Span<byte> destination)
    {
        var code = CallingCode;
        var length = code < 10 ? 1 : code < 100 ? 2 : 3;
        national.CopyTo(destination[length..]);
        for (var i = length - 1; i >= 0; i--, code /= 10)
        {
            destination[i] = (byte)('0' + (code % 10));
        }

        return length + national.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHaveNationalPrefix(ReadOnlySpan<byte> digits) => NationalPrefix.Match(digits).Success;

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
}
