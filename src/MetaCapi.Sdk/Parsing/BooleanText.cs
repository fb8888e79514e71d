using MetaCapi.Normalization;

namespace MetaCapi.Parsing;

/// <summary>Reads text as true or false.</summary>
internal static class BooleanText
{
    private const int LongestWord = 5;

    /// <summary>Null for any other text. Floating-point columns write <c>1.0</c>, and Access and Visual Basic write true as <c>-1</c>.</summary>
    public static bool? Parse(ReadOnlySpan<char> text)
    {
        text = IdText.WithoutZeroFraction(UnicodeText.Trim(text));
        if (text.Length > LongestWord)
        {
            return null;
        }

        Span<char> word = stackalloc char[LongestWord];
        for (var i = 0; i < text.Length; i++)
        {
            word[i] = char.ToLowerInvariant(text[i]);
        }

        return word[..text.Length] switch
        {
            "true" or "t" or "yes" or "y" or "on" or "1" or "-1" => true,
            "false" or "f" or "no" or "n" or "off" or "0" => false,
            _ => null,
        };
    }
}
