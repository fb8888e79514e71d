using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Turns dialled digits into E.164 without the plus, deciding as libphonenumber's parser does. Each method rewrites the digits in place.</summary>
[SkipLocalsInit]
internal static class E164
{
    // More digits than any number has with its prefixes and carrier code.
    private const int MaxDialled = 28;

    private const int MinLength = 7;
    private const int MaxLength = 15;
    private const int BufferLength = 48;

    /// <summary>Reads the first <paramref name="count"/> bytes of <paramref name="number"/>, and returns the new length or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Resolve(Span<byte> number, int count, bool hasPlus, Country country)
    {
        // Most numbers with a plus are in E.164 already.
        ReadOnlySpan<byte> digits = number[..count];
        if (hasPlus && count is >= MinLength and <= MaxLength && NumberingPlan.OfCallingCode(digits, out var codeLength) is { Exists: true } plan
            && digits[codeLength] != '0' && !plan.MayHaveNationalPrefix(digits[codeLength..]))
        {
            return count;
        }

        return ResolveGeneral(number, count, hasPlus, country);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int ResolveGeneral(Span<byte> number, int count, bool hasPlus, Country country)
    {
        if (count > MaxDialled)
        {
            return 0;
        }

        ReadOnlySpan<byte> digits = number[..count];
        if (hasPlus && NumberingPlan.OfCallingCode(digits, out _).Exists)
        {
            return International(digits, number);
        }

        var home = NumberingPlan.Of(country);
        if (home.InternationalPrefix.Match(digits) is { Success: true } prefix && digits[prefix.Length..] is not [(byte)'0', ..])
        {
            return International(digits[prefix.Length..], number);
        }

        var hasDoubleZero = digits.StartsWith("00"u8);
        if (hasPlus || !home.Exists)
        {
            return hasDoubleZero ? International(digits[2..], number) : hasPlus ? 0 : AsWritten(digits, number);
        }

        var length = National(digits, home, number);
        return length != 0 ? length : Foreign(hasDoubleZero ? digits[2..] : digits, number);
    }

    private static int International(ReadOnlySpan<byte> digits, Span<byte> destination)
    {
        var plan = NumberingPlan.OfCallingCode(digits, out var codeLength);
        var national = Significant(digits[codeLength..], plan, stackalloc byte[BufferLength]);

        // A number that states its calling code is trusted beyond the lengths in the table, which ages.
        return plan.Exists && (plan.IsPossibleLength(national.Length) || codeLength + national.Length is >= MinLength and <= MaxLength)
            ? Write(plan, national, destination)
            : 0;
    }

    // Leaves the destination alone when it returns 0.
    private static int National(ReadOnlySpan<byte> digits, NumberingPlan home, Span<byte> destination)
    {
        Span<byte> buffers = stackalloc byte[BufferLength * 2];
        var main = home.Main;
        scoped ReadOnlySpan<byte> national = Significant(digits, home, buffers);
        if (NumberingPlan.OfCallingCode(digits, out var codeLength).CallingCode == home.CallingCode)
        {
            var rest = home.WithoutNationalPrefix(digits[codeLength..], buffers[BufferLength..]);
            if (home.IsTooLong(digits.Length) || (!home.Fits(digits) && home.Fits(rest)))
            {
                national = Significant(rest, main, buffers);
            }
        }

        return home.IsPossibleLength(national.Length) || main.IsPossibleLength(national.Length) ? Write(home, national, destination) : 0;
    }

    // A number that cannot be the country's own may be another's that has lost its plus.
    private static int Foreign(ReadOnlySpan<byte> digits, Span<byte> destination)
    {
        var plan = NumberingPlan.OfCallingCode(digits, out var codeLength);
        var national = digits[codeLength..];

        // A shorter one is more likely a national number with a digit missing.
        return digits.Length > 10 && plan.IsPossibleLength(national.Length) && plan.Fits(national) ? Write(plan, national, destination) : 0;
    }

    // Without a country, Meta's own rule is all that can be applied: digits, without leading zeros.
    private static int AsWritten(ReadOnlySpan<byte> digits, Span<byte> destination)
    {
        digits = digits.TrimStart((byte)'0');
        digits.CopyTo(destination);
        return digits.Length is >= MinLength and <= MaxLength ? digits.Length : 0;
    }

    private static ReadOnlySpan<byte> Significant(ReadOnlySpan<byte> digits, NumberingPlan plan, Span<byte> buffer)
    {
        var stripped = plan.WithoutNationalPrefix(digits, buffer);
        return plan.IsPossibleLength(stripped.Length) || plan.IsTooLong(stripped.Length) ? stripped : digits;
    }

    private static int Write(NumberingPlan plan, ReadOnlySpan<byte> national, Span<byte> destination) =>
        national.TrimStart((byte)'0').IsEmpty ? 0 : plan.Write(national, destination);
}
