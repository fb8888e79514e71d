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

    public static IEnumerable<string> Codes => $"{TwoDecimals} {NoDecimals} {ThreeDecimals}".Split(' ');

    /// <summary>2 for any code that is not known to differ.</summary>
    public static int Decimals(ReadOnlySpan<char> code) => Lists(NoDecimals, code) ? 0 : Lists(ThreeDecimals, code) ? 3 : 2;

    private static bool Lists(string codes, ReadOnlySpan<char> code) =>
        code.Length == 3 && codes.AsSpan().IndexOf(code, StringComparison.OrdinalIgnoreCase) % 4 == 0;
}
