using System.Globalization;

namespace MetaCapi.Parsing;

/// <summary>The signs, codes and abbreviations that stand beside an amount.</summary>
internal static class CurrencyWords
{
    // ISO 4217, with recently withdrawn codes, and RMB and NIS.
    private const string Codes =
        "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLF CLP CNH CNY COP CRC CUC CUP CVE CZK "
        + "DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW "
        + "KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NIS NOK NPR NZD OMR PAB PEN PGK PHP PKR "
        + "PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU "
        + "UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL";

    public static bool Contains(ReadOnlySpan<char> word) => word switch
    {
        [var sign] when IsSign(sign) => true,
        [_, .., var sign] when IsSign(sign) => IsIssuer(word[..^1]),
        ['$', .. var issuer] => IsIssuer(issuer),
        _ => IsCode(word) || IsAbbreviation(word.TrimEnd('.')),
    };

    // Cents are a hundredth of the unit that the event's currency names.
    private static bool IsSign(char value) => char.GetUnicodeCategory(value) == UnicodeCategory.CurrencySymbol && value is not ('¢' or '￠');

    private static bool IsCode(ReadOnlySpan<char> word) =>
        word.Length == 3 && char.IsAsciiLetter(word[0]) && char.IsAsciiLetter(word[1]) && char.IsAsciiLetter(word[2]) && Codes.Contains(word, StringComparison.OrdinalIgnoreCase);

    // The letters in R$, CN¥ or $US. They are listed because k€ and M$ multiply.
    private static bool IsIssuer(ReadOnlySpan<char> letters) =>
        letters is "A" or "AR" or "AU" or "C" or "CA" or "CAN" or "CL" or "CN" or "CO" or "COL" or "E" or "EC" or "GB" or "GH" or "HK" or "J" or "JP" or "Mex" or "MX"
            or "N" or "NT" or "NZ" or "R" or "RD" or "S" or "SG" or "TT" or "U" or "US"
        || IsCode(letters);

    private static bool IsAbbreviation(ReadOnlySpan<char> word) =>
        word is "kr" or "Kr" or "zł" or "zl" or "Kč" or "Ft" or "lei" or "Lei" or "лв" or "руб" or "р" or "грн" or "din" or "kn" or "TL" or "Fr" or "SFr"
            or "R" or "Rs" or "RS" or "Rp" or "RM" or "S/" or "U$S" or "Bs" or "Q" or "KSh" or "Ksh" or "Tk" or "đ" or "円" or "元" or "원" or "บาท"
            or "د.إ" or "ر.س" or "ج.م" or "euro" or "euros" or "Euro" or "Euros" or "dollar" or "dollars";
}
