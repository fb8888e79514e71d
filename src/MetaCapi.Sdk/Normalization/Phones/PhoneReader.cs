using System.Runtime.CompilerServices;
using static MetaCapi.Normalization.DialledNumber;

namespace MetaCapi.Normalization;

/// <summary>
/// Decides whether digits start with a calling code or are a national number. Each reading writes E.164 without the plus and
/// returns its length, or returns 0 and leaves the destination alone, since the digits may lie there.
/// </summary>
[SkipLocalsInit]
internal static class PhoneReader
{
    public const int BufferLength = 48;

    public static int Read(DialledNumber number, NumberingPlan home, Span<byte> destination, out bool lacksCallingCode)
    {
        lacksCallingCode = false;
        var digits = number.Digits;
        if (number.HasPlus && NumberingPlan.OfCallingCode(digits, out _).Exists)
        {
            return International(digits, mustBeInUse: false, destination);
        }

        // 011 555 0143 is a national number with an impossible area code, not a call to Brazil.
        var isShort = !number.HasPlus && digits.Length <= UsualNationalLength;
        if (home.InternationalPrefix.Match(digits) is { Success: true } prefix
            && International(digits[prefix.Length..], mustBeInUse: isShort, destination) is > 0 and var length)
        {
            return length;
        }

        if (!number.HasPlus && home.Exists)
        {
            return InCountry(number, home, destination);
        }

        if (digits.StartsWith("00"u8))
        {
            return International(digits[2..], mustBeInUse: false, destination);
        }

        return number.HasPlus ? 0 : WithoutCountry(number, destination, out lacksCallingCode);
    }

    private static int International(ReadOnlySpan<byte> digits, bool mustBeInUse, Span<byte> destination)
    {
        var national = AfterCallingCode(digits, stackalloc byte[BufferLength], out var plan);
        if (!plan.CanExist(national) || (mustBeInUse && !plan.IsInUse(national)))
        {
            return 0;
        }

        // A number that states its calling code is trusted beyond the lengths in the table, which ages.
        var hasUsableLength = plan.IsPossibleLength(national.Length) || plan.CodeLength + national.Length is >= E164.MinLength and <= E164.MaxLength;
        return hasUsableLength ? plan.Write(national, destination) : 0;
    }

    private static int InCountry(DialledNumber number, NumberingPlan home, Span<byte> destination)
    {
        var national = Significant(number.Digits, home, stackalloc byte[BufferLength]);
        var canBeNational = IsPossible(national, home);
        if (home.StartsWithCode(number.Digits))
        {
            return WithOwnCode(number, home, canBeNational ? national : default, destination);
        }

        if (!canBeNational)
        {
            return Foreign(number, destination);
        }

        var mayBeForeign = national.Length > UsualNationalLength && national.Length == number.Digits.Length;
        return mayBeForeign && IsRatherForeign(number, home) ? International(number.Digits, mustBeInUse: true, destination) : home.Write(national, destination);
    }

    // Where numbers vary in length, as in Germany, most foreign ones could be a landline that has lost its trunk prefix.
    // That is much the rarer of the two. A mobile number that has lost it, as in a spreadsheet, is common.
    private static bool IsRatherForeign(DialledNumber number, NumberingPlan home)
    {
        var abroad = AfterCallingCode(number.Digits, stackalloc byte[BufferLength], out var plan);
        if (home.IsMobile(number.Digits) || !plan.IsInUse(abroad) || number.IsGroupedAgainstCode(plan.CodeLength))
        {
            return false;
        }

        return home.HasNationalPrefix || !home.IsInUse(number.Digits) || plan.IsMobile(abroad);
    }

    // The digits start like the country's calling code. The national reading is empty if there is none.
    private static int WithOwnCode(DialledNumber number, NumberingPlan home, scoped ReadOnlySpan<byte> national, Span<byte> destination)
    {
        Span<byte> buffer = stackalloc byte[BufferLength];
        scoped var rest = AfterCallingCode(number.Digits, buffer, out _);
        if (!IsPossible(rest, home))
        {
            // A region that shares its code may have a rule of its own, as Antigua has for seven digits. The main region's follows.
            rest = Significant(home.WithoutNationalPrefix(number.Digits[home.CodeLength..], stackalloc byte[BufferLength]), home.Main, buffer);
        }

        if (IsPossible(rest, home) && (national.IsEmpty || !IsPlainlyNational(number, home, national, rest)))
        {
            return home.Write(rest, destination);
        }

        if (!national.IsEmpty)
        {
            return home.Write(national, destination);
        }

        // Meta's form is trusted as far as the same digits are after a plus.
        return number.IsUnbroken ? International(number.Digits, mustBeInUse: false, destination) : 0;
    }

    // Both readings are possible. A tie goes to the one with the calling code, so that a normalized number gives itself.
    private static bool IsPlainlyNational(DialledNumber number, NumberingPlan home, ReadOnlySpan<byte> national, ReadOnlySpan<byte> rest)
    {
        if (home.IsMobileLength(rest.Length))
        {
            return false;
        }

        if (home.IsInUse(rest))
        {
            return number.IsGroupedAgainstCode(home.CodeLength) && home.IsMobile(national);
        }

        if (!home.Fits(rest))
        {
            return home.IsInUse(national) || home.Fits(national);
        }

        // A range that has opened since the table was made is likelier than a landline without its trunk prefix.
        var mayBeNewRange = home.HasNationalPrefix && home.IsLandlineLength(rest.Length);
        return mayBeNewRange ? home.IsMobile(national) : home.IsInUse(national);
    }

    // A number that cannot be the country's own may be another's that has lost its plus.
    private static int Foreign(DialledNumber number, Span<byte> destination)
    {
        var hasDoubleZero = number.Digits.StartsWith("00"u8);
        var digits = hasDoubleZero ? number.Digits[2..] : number.Digits;
        if (digits.Length <= UsualNationalLength)
        {
            // So short a number is more likely a national one with digits missing, unless all else speaks for a foreign one.
            var looksForeign = hasDoubleZero || (number.IsUnbroken && digits.Length > E164.MinLength);
            return looksForeign ? International(digits, mustBeInUse: true, destination) : 0;
        }

        var national = AfterCallingCode(digits, stackalloc byte[BufferLength], out var plan);
        var isForeign = IsPossible(national, plan) && (number.IsUnbroken || plan.IsInUse(national) || plan.Fits(national));
        return isForeign ? plan.Write(national, destination) : 0;
    }

    // No calling code is guessed. Where the digits have none, Meta's own rule is all that can be applied: no leading zeros.
    private static int WithoutCountry(DialledNumber number, Span<byte> destination, out bool lacksCallingCode)
    {
        var digits = number.Digits.TrimStart((byte)'0');
        var hasTrunkPrefix = digits.Length != number.Digits.Length;
        var national = AfterCallingCode(digits, stackalloc byte[BufferLength], out var plan);
        var isLong = plan.CodeLength + national.Length > UsualNationalLength;
        var isInUse = plan.IsInUse(national);
        if (isLong && isInUse)
        {
            lacksCallingCode = hasTrunkPrefix;
            return plan.Write(national, destination);
        }

        var mayHaveCode = isLong ? plan.Fits(national) || plan.IsPlain(national) : isInUse && plan.CodeLength + national.Length == digits.Length;
        lacksCallingCode = hasTrunkPrefix || !mayHaveCode || number.IsGroupedAgainstCode(plan.CodeLength);
        if (lacksCallingCode && digits.Length is < E164.MinLength or > E164.MaxLength)
        {
            return 0;
        }

        digits.CopyTo(destination);
        return digits.Length;
    }

    private static bool IsPossible(ReadOnlySpan<byte> national, NumberingPlan plan) =>
        (plan.IsPossibleLength(national.Length) || plan.Main.IsPossibleLength(national.Length)) && plan.CanExist(national);

    // The national number after the calling code that the digits start with. Without such a code, no number can exist in the plan.
    private static ReadOnlySpan<byte> AfterCallingCode(ReadOnlySpan<byte> digits, Span<byte> buffer, out NumberingPlan plan)
    {
        plan = NumberingPlan.OfCallingCode(digits, out var codeLength);
        var mended = RegionalRules.MendMobileMark(plan, digits[codeLength..], buffer);
        return mended.Length == digits.Length - codeLength ? Significant(mended, plan, buffer) : mended;
    }

    private static ReadOnlySpan<byte> Significant(ReadOnlySpan<byte> digits, NumberingPlan plan, Span<byte> buffer)
    {
        var stripped = plan.WithoutNationalPrefix(RegionalRules.WithoutRetiredPrefix(plan, digits), buffer);
        return plan.IsPossibleLength(stripped.Length) || plan.IsTooLong(stripped.Length) ? stripped : digits;
    }
}
