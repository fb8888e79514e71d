namespace MetaCapi.Catalogue;

/// <summary>The currencies of ISO 4217, by how many decimals they have.</summary>
internal static class Currencies
{
    private const string NoDecimals = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF";
    private const string ThreeDecimals = "BHD IQD JOD KWD LYD OMR TND";
    private const string TwoDecimals =
        "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CNY COP "
        + "CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ GYD HKD HNL HTG HUF IDR ILS INR IRR "
        + "JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN "
        + "NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP "
        + "SZL THB TJS TMT TOP TRY TTD TWD TZS UAH USD UYU UZS VED VES WST XCD XCG YER ZAR ZMW ZWG";

    /// <summary>Withdrawn codes, and names that are used as codes. They may stand beside an amount.</summary>
    private const string Unofficial = "CLF CNH CUC HRK NIS RMB SLL ZWL";

    /// <summary>ISO 4217 gives these decimals, but their unit is so small that prices have none.</summary>
    private const string UnusedDecimals = "COP IDR";

    /// <summary>The currencies without decimals whose own countries write a thousand as 1.000.</summary>
    private const string GroupedByPoint = "CLP COP IDR ISK PYG VND";

    public static IEnumerable<string> Codes => $"{TwoDecimals} {NoDecimals} {ThreeDecimals}".Split(' ');

    /// <summary>2 for any code that is not known to differ.</summary>
    public static int Decimals(ReadOnlySpan<char> code) => Lists(NoDecimals, code) ? 0 : Lists(ThreeDecimals, code) ? 3 : 2;

    public static bool IsListed(ReadOnlySpan<char> code) => Lists(TwoDecimals, code) || Lists(NoDecimals, code) || Lists(ThreeDecimals, code);

    public static bool IsListedOrUnofficial(ReadOnlySpan<char> code) => IsListed(code) || Lists(Unofficial, code);

    public static bool HasWholePrices(ReadOnlySpan<char> code) => Lists(NoDecimals, code) || Lists(UnusedDecimals, code);

    public static bool IsGroupedByPoint(ReadOnlySpan<char> code) => Lists(GroupedByPoint, code);

    /// <summary>Whether a list of codes, with one space between them, has the code in any case.</summary>
    public static bool Lists(string codes, ReadOnlySpan<char> code) =>
        code.Length == 3 && codes.AsSpan().IndexOf(code, StringComparison.OrdinalIgnoreCase) % 4 == 0;
}
