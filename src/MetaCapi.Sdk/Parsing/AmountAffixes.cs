using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Takes the sign and the currency off an amount. Any other word is refused, since it may change the value (<c>5k</c>, <c>10 off</c>).</summary>
internal static class AmountAffixes
{
    public static bool TryStrip(ReadOnlySpan<char> text, out ReadOnlySpan<char> number, out bool isNegative) =>
        TryStrip(text, code: default, out number, out isNegative);

    /// <summary>Whether each currency sign and code beside a valid amount may stand for the currency <paramref name="code"/>.</summary>
    public static bool AgreeWith(ReadOnlySpan<char> code, ReadOnlySpan<char> text) => TryStrip(text, code, out _, out _);

    private static bool TryStrip(ReadOnlySpan<char> text, scoped ReadOnlySpan<char> code, out ReadOnlySpan<char> number, out bool isNegative)
    {
        var start = 0;
        var end = text.Length;
        while (start < end && Digits.Value(text[start]) < 0)
        {
            start++;
        }

        while (end > start && Digits.Value(text[end - 1]) < 0)
        {
            end--;
        }

        // A mark before the digits is theirs (.50), unless it ends an abbreviation (Rs.50, S/.50).
        if (start > 0 && text[start - 1] is '.' or ',' && (start == 1 || !(char.IsLetter(text[start - 2]) || text[start - 2] == '/')))
        {
            start--;
        }

        number = text[start..end];
        var after = text[end..];

        // 12,- and 12.– and Rs 12/- are whole amounts.
        after = after is ['.' or ',' or '/', '-' or '–', ..] ? after[2..].TrimStart('-') : after is ['.'] ? default : after;

        var marks = default(Marks);
        var isValid = marks.TryRead(text[..start], '(', code) && marks.TryRead(after, ')', code)
            && marks.Opens == marks.Closes && marks.Signs + marks.Opens <= 1;
        isNegative = marks.HasMinus || marks.Opens == 1;
        return isValid && !number.IsEmpty;
    }

    private struct Marks
    {
        public int Signs;
        public int Opens;
        public int Closes;
        public bool HasMinus;

        // Two currencies are allowed for the sake of "$12 USD".
        private int _currencies;

        public bool TryRead(ReadOnlySpan<char> text, char parenthesis, ReadOnlySpan<char> code)
        {
            while (!text.IsEmpty)
            {
                var length = 0;
                while (length < text.Length && !IsSign(text[length]) && text[length] != parenthesis && !UnicodeText.IsBlank(text[length]))
                {
                    length++;
                }

                var word = text[..length];
                if (length > 0 && (++_currencies > 2 || !CurrencyWords.Contains(word) || !(code.IsEmpty || CurrencyWords.MayMean(word, code))))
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
