namespace MetaCapi.Normalization;

/// <summary>The ASCII digits of a phone number, and what the way they were written says about them.</summary>
internal readonly ref struct DialledNumber(ReadOnlySpan<byte> digits, bool hasPlus, int firstGroupLength)
{
    /// <summary>
    /// The length of most countries' longest numbers. Up to here, digits without a plus are more likely a national number,
    /// whole or mistyped, than one with a calling code.
    /// </summary>
    public const int UsualNationalLength = 10;

    public ReadOnlySpan<byte> Digits { get; } = digits;

    public bool HasPlus { get; } = hasPlus;

    /// <summary>Whether nothing stood between the digits, as in Meta's form.</summary>
    public bool IsUnbroken => firstGroupLength == Digits.Length;

    /// <summary>Whether the groups speak against a calling code of this length, as in 646 555 0143 against New Zealand's 64.</summary>
    public bool IsGroupedAgainstCode(int codeLength) => !IsUnbroken && firstGroupLength != codeLength;
}
