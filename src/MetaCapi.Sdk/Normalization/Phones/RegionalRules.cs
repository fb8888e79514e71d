namespace MetaCapi.Normalization;

/// <summary>What is true of a few numbering plans and is not in libphonenumber's metadata.</summary>
internal static class RegionalRules
{
    private const int NorthAmerica = 1;
    private const int Mexico = 52;
    private const int Argentina = 54;

    // An area code and a subscriber's number together, in all three plans.
    private const int FullLength = 10;

    /// <summary>Whether a number cannot exist, although its length and its first digit are those of others.</summary>
    public static bool RulesOut(NumberingPlan plan, ReadOnlySpan<byte> national) => plan.CallingCode switch
    {
        NorthAmerica => national.Length != FullLength,

        // A mobile number as dialled within its own area, so without the area code.
        Argentina => national is [(byte)'1', (byte)'5', ..],
        _ => false,
    };

    /// <summary>Drops the 01, 02, 044 or 045 that Mexico retired in 2019, and that stored numbers still have.</summary>
    public static ReadOnlySpan<byte> WithoutRetiredPrefix(NumberingPlan plan, ReadOnlySpan<byte> digits)
    {
        if (plan.CallingCode != Mexico || digits.Length <= FullLength)
        {
            return digits;
        }

        var prefix = digits[..^FullLength];
        var isRetired = prefix.SequenceEqual("01"u8) || prefix.SequenceEqual("02"u8) || prefix.SequenceEqual("044"u8) || prefix.SequenceEqual("045"u8);
        return isRetired ? digits[^FullLength..] : digits;
    }

    /// <summary>Mends the mark of a mobile number in the digits after a calling code. The result may lie in <paramref name="buffer"/>.</summary>
    public static ReadOnlySpan<byte> MendMobileMark(NumberingPlan plan, ReadOnlySpan<byte> digits, Span<byte> buffer)
    {
        // Mexico's 1 was dialled only after 52. Without the 52, a leading 1 is North America's calling code.
        if (plan.CallingCode == Mexico && digits is [(byte)'1', ..] && digits.Length == FullLength + 1)
        {
            return digits[1..];
        }

        // Argentina's 9 replaces the 0 and the 15 that are dialled at home, but people write both.
        if (plan.CallingCode == Argentina && digits is [(byte)'9', ..] && digits.Length > FullLength + 1)
        {
            var national = plan.WithoutNationalPrefix(digits[1..], buffer);
            if (national.Length == FullLength || (national.Length == FullLength + 1 && national[0] == '9'))
            {
                national[^FullLength..].CopyTo(buffer[1..]);
                buffer[0] = (byte)'9';
                return buffer[..(FullLength + 1)];
            }
        }

        return digits;
    }
}
