using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Turns dialled digits into E.164 without the plus, in place. The usual shapes are settled here, and the rest by <see cref="PhoneReader"/>.</summary>
[SkipLocalsInit]
internal static class E164
{
    public const int MinLength = 7;
    public const int MaxLength = 15;

    // More digits than any number has with its prefixes and carrier code.
    private const int MaxDialled = 28;

    /// <summary>Reads the first <paramref name="count"/> bytes of <paramref name="number"/> if they leave no doubt. Otherwise returns 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ResolvePlain(Span<byte> number, int count, bool hasPlus, Country country)
    {
        if (!hasPlus)
        {
            return ResolvePlainWithoutPlus(number, count, NumberingPlan.Of(country));
        }

        return IsPlain(number[..count]) ? count : 0;
    }

    /// <summary>Writes the number, whose digits may lie in the destination, and returns its length or 0.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Resolve(DialledNumber number, Country country, Span<byte> destination, out bool lacksCallingCode)
    {
        var home = NumberingPlan.Of(country);
        lacksCallingCode = false;
        if (number.Digits.Length > MaxDialled)
        {
            return 0;
        }

        var length = PhoneReader.Read(number, home, destination, out var isWithoutCode);
        lacksCallingCode = length != 0 && isWithoutCode;
        return length == 0 || lacksCallingCode || ReadsBack(destination[..length], home) ? length : 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int ResolvePlainWithoutPlus(Span<byte> number, int count, NumberingPlan home)
    {
        ReadOnlySpan<byte> digits = number[..count];
        var isLong = count > DialledNumber.UsualNationalLength;
        if (!home.Exists || home.StartsWithCode(digits))
        {
            return isLong && IsPlain(digits) ? count : 0;
        }

        // A long number without a trunk prefix may be a foreign one.
        var national = home.WithoutTrunkZero(digits);
        var isNational = (!isLong || national.Length < count)
            && home.IsPossibleLength(national.Length) && home.IsPlain(national) && !home.InternationalPrefix.Match(digits).Success;
        return isNational && home.CodeLength + national.Length is >= MinLength and <= MaxLength ? home.Write(national, number) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPlain(ReadOnlySpan<byte> digits) =>
        digits.Length is >= MinLength and <= MaxLength
        && NumberingPlan.OfCallingCode(digits, out var codeLength) is { Exists: true } plan && plan.IsPlain(digits[codeLength..]);

    // A result that would be read as another number is no number: 2345 6789 in India gives 9123456789, somebody's mobile.
    // Only a foreign number is excused, as its plus was all that set it apart from the row's own.
    private static bool ReadsBack(ReadOnlySpan<byte> result, NumberingPlan home)
    {
        if (IsPlain(result) || (home.Exists && !home.StartsWithCode(result)))
        {
            return true;
        }

        Span<byte> again = stackalloc byte[PhoneReader.BufferLength];
        var length = PhoneReader.Read(new DialledNumber(result, hasPlus: false, result.Length), home, again, out _);
        return again[..length].SequenceEqual(result);
    }
}
