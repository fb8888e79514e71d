using System.Globalization;
using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Takes the sign and the currency off an amount. Any other word is refused, since it may change the value (<c>5k</c>, <c>10 off</c>).</summary>
internal static class AmountAffixes
{
    // ISO 4217, with recently withdrawn codes, and RMB and NIS.
    private const string Codes =
        "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLF CLP CNH CNY COP CRC CUC CUP CVE CZK "
        + "DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW "
        + "KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NIS NOK NPR NZD OMR PAB PEN PGK PHP PKR "
        + "PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU "
        + "UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL";

    public static bool TryStrip(ReadOnlySpan<char> text, out ReadOnlySpan<char> number, out bool isNegative)
    {
        int start = 0;
        int end = text.Length;
        while (start < end && Digits.Value(text[start]) < 0)
        {
            start++;
        }

        while (end > start && Digits.Value(text[end - 1]) < 0)
        {
            end--;
        }

        // A mark before the digits is theirs (.50), unless it ends an abbreviation (Rs.50).
        if (start > 0 && text[start - 1] is '.' or ',' && (start == 1 || !char.IsLetter(text[start - 2])))
        {
            start--;
        }

        number = text[start..end];
        ReadOnlySpan<char> after = text[end..];

        // 12,- and 12.– and Rs 12/- are whole amounts.
        after = after is ['.' or ',' or '/', '-' or '–', ..] ? after[2..].TrimStart('-') : after is ['.'] ? default : after;

        var marks = default(Marks);
        bool isValid = marks.TryRead(text[..start], '(') && marks.TryRead(after, ')') && marks.Opens == marks.Closes && marks.Signs + marks.Opens <= 1;
        isNegative = marks.HasMinus || marks.Opens == 1;
        return isValid && !number.IsEmpty;
    }

    private static bool IsCurrencySign(char value) => char.GetUnicodeCategory(value) == UnicodeCategory.CurrencySymbol && value is not ('¢' or '￠');

    private static bool IsCurrency(ReadOnlySpan<char> word)
    {
        // A sign may carry the letters of its country or a code: R$, US$, CN¥, $MXN.
        if (word.Length <= 4 && (IsCurrencySign(word[^1]) || (word[0] == '$' && word is not [_, 'k' or 'K' or 'm' or 'M'])))
        {
            foreach (char value in IsCurrencySign(word[^1]) ? word[..^1] : word[1..])
            {
                if (!char.IsAsciiLetter(value))
                {
                    return false;
                }
            }

            return true;
        }

        return word.TrimEnd('.') is "kr" or "Kr" or "zł" or "zl" or "Kč" or "Ft" or "lei" or "Lei" or "лв" or "руб" or "р" or "грн" or "din" or "kn" or "TL" or "Fr" or "SFr"
            or "R" or "Rs" or "RS" or "Rp" or "RM" or "S/" or "Bs" or "Q" or "KSh" or "Ksh" or "Tk" or "đ" or "円" or "元" or "원" or "บาท" or "د.إ" or "ر.س" or "ج.م"
            or "euro" or "euros" or "Euro" or "Euros" or "dollar" or "dollars"
            || (word.Length == 3 && char.IsAsciiLetter(word[0]) && char.IsAsciiLetter(word[1]) && char.IsAsciiLetter(word[2]) && Codes.Contains(word, StringComparison.OrdinalIgnoreCase));
    }

    private struct Marks
    {
        public int Signs;
        public int Opens;
        public int Closes;
        public bool HasMinus;

        // Two currencies are allowed for the sake of "$12 USD".
        private int _currencies;

        public bool TryRead(ReadOnlySpan<char> text, char parenthesis)
        {
            while (!text.IsEmpty)
            {
                int length = 0;
                while (length < text.Length && !IsSign(text[length]) && text[length] != parenthesis && !UnicodeText.IsBlank(text[length]))
                {
                    length++;
                }

                if (length > 0 && (++_currencies > 2 || !IsCurrency(text[..length])))
                {
                    return false;
                }

                // A plus after the number means "or more".
                if (text[0] == '+' && parenthesis == ')')
                {
                    return false;
                }

                Signs += IsSign(text[0]) ? 1 : 0;
                Opens += text[0] == '(' ? 1 : 0;
                Closes += text[0] == ')' ? 1 : 0;
                HasMinus |= IsSign(text[0]) && text[0] != '+';
                text = text[Math.Max(length, 1)..];
            }

            return true;
        }

        private static bool IsSign(char value) => value is '+' or '-' or '\u2212' or '–';
    }
}
