using System.Globalization;
using MetaCapi.Catalogue;

namespace MetaCapi.Parsing;

/// <summary>The signs, codes and abbreviations that stand beside an amount.</summary>
internal static class CurrencyWords
{
    private const string Dollars =
        "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP CUP BRL BBD BMD BND BSD BZD CVE FJD GYD JMD KYD LRD MOP NAD NIO PAB SBD SRD TOP TTD WST XCD ZWG";

    public static bool Contains(ReadOnlySpan<char> word) => word switch
    {
        [var sign] when IsSign(sign) => true,
        [_, .., var sign] when IsSign(sign) => IsIssuer(word[..^1]),
        ['$', .. var issuer] => IsIssuer(issuer),
        _ => IsCode(word) || IsAbbreviation(word.TrimEnd('.')),
    };

    /// <summary>Whether a sign, code or abbreviation may stand for the currency. One that we cannot place may stand for any.</summary>
    public static bool MayMean(ReadOnlySpan<char> word, ReadOnlySpan<char> code)
    {
        if (IsCode(word) && (word.Equals(code, StringComparison.OrdinalIgnoreCase) || Currencies.IsListed(word)))
        {
            return word.Equals(code, StringComparison.OrdinalIgnoreCase);
        }

        return !Currencies.IsListed(code) || CurrenciesOf(word.TrimEnd('.')) is not { } codes || Currencies.Lists(codes, code);
    }

    private static string? CurrenciesOf(ReadOnlySpan<char> word) => word switch
    {
        "€" or "euro" or "euros" or "Euro" or "Euros" => "EUR",
        "US$" or "$US" or "U$S" => "USD",
        "CA$" or "CAN$" or "$CA" => "CAD",
        "C$" => "CAD NIO",
        "A$" or "AU$" or "$AU" => "AUD",
        "NZ$" => "NZD",
        "HK$" => "HKD",
        "NT$" => "TWD",
        "MX$" or "Mex$" => "MXN",
        "R$" => "BRL",
        "dollar" or "dollars" or [.., '$'] or ['$', ..] => Dollars,
        "£" => "GBP EGP FKP GIP LBP SDG SHP SSP SYP",
        "¥" or "￥" => "JPY CNY",
        "円" or "JP¥" => "JPY",
        "RMB" or "CNH" or "CN¥" => "CNY",
        "₹" => "INR",
        "₩" or "원" => "KRW KPW",
        "₪" or "NIS" => "ILS",
        "₽" or "руб" => "RUB BYN",
        "₺" or "TL" => "TRY",
        "₴" or "грн" => "UAH",
        "₫" or "đ" => "VND",
        "฿" or "บาท" => "THB",
        "₦" => "NGN",
        "kr" or "Kr" => "SEK NOK DKK ISK",
        "zł" or "zl" => "PLN",
        "Kč" => "CZK",
        "Ft" => "HUF",
        "Rp" => "IDR",
        "RM" => "MYR",
        _ => null,
    };

    // Cents are a hundredth of the unit that the event's currency names.
    private static bool IsSign(char value) => char.GetUnicodeCategory(value) == UnicodeCategory.CurrencySymbol && value is not ('¢' or '￠');

    private static bool IsCode(ReadOnlySpan<char> word) =>
        word.Length == 3 && char.IsAsciiLetter(word[0]) && char.IsAsciiLetter(word[1]) && char.IsAsciiLetter(word[2]) && Currencies.IsListedOrUnofficial(word);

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
