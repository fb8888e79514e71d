using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Meta's cookies: <c>fb.{index}.{milliseconds}.{value}</c>, perhaps with the parameter builder's appendix. They are sent unchanged or not at all.</summary>
internal static class BrowserId
{
    /// <summary>From 2001 to 2286.</summary>
    private const int MillisecondDigits = 13;

    /// <summary>The value is a click id, which is opaque: any visible ASCII will do, except what a script writes for a missing one.</summary>
    public static bool IsValidFbc(ReadOnlySpan<char> text) =>
        Value(text) is [not '.', ..] value && AsciiText.IsAll<AsciiText.Visible>(value) && !IsInPlaceOfClickId(WithoutAppendix(value));

    /// <summary>The time in a valid cookie; null if it is not in milliseconds.</summary>
    public static long? Milliseconds(ReadOnlySpan<char> cookie) =>
        cookie[5..] is var rest && rest.IndexOf('.') == MillisecondDigits ? long.Parse(rest[..MillisecondDigits], provider: null) : null;

    /// <summary>The value is a random number.</summary>
    public static bool IsValidFbp(ReadOnlySpan<char> text)
    {
        var value = Value(text);
        return AsciiText.IsAll<AsciiText.Digit>(value)
            || (AsciiText.IsAll<AsciiText.Visible>(value) && AsciiText.IsAll<AsciiText.Digit>(WithoutAppendix(value)));
    }

    // A placeholder, a path, a URL or another cookie that a script has wrapped as if it were a click id.
    private static bool IsInPlaceOfClickId(ReadOnlySpan<char> value) =>
        IdText.IsPlaceholder(value) || value is ['/', ..] or ['f', 'b', '.', ..] || value.StartsWith("http://") || value.StartsWith("https://");

    private static ReadOnlySpan<char> Value(ReadOnlySpan<char> text)
    {
        if (text is not ['f', 'b', '.', >= '0' and <= '9', '.', .. var rest])
        {
            return default;
        }

        var dot = rest.Length > MillisecondDigits && rest[MillisecondDigits] == '.' ? MillisecondDigits : rest.IndexOf('.');
        return dot > 0 && AsciiText.IsAll<AsciiText.Digit>(rest[..dot]) ? rest[(dot + 1)..] : default;
    }

    private static ReadOnlySpan<char> WithoutAppendix(ReadOnlySpan<char> value) => value switch
    {
        [.., '.', _, _] => value[..^3],
        [.., '.', _, _, _, _, _, _, _, _] => value[..^9],
        _ => value,
    };
}
