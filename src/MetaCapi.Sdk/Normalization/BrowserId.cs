namespace MetaCapi.Normalization;

/// <summary>Meta's cookies: <c>fb.{index}.{milliseconds}.{value}</c>, perhaps with the parameter builder's appendix. They are sent unchanged or not at all.</summary>
internal static class BrowserId
{
    /// <summary>The value is a click id, which is opaque: any visible ASCII will do, except what a script writes for a missing one.</summary>
    public static bool IsValidFbc(ReadOnlySpan<char> text) =>
        Value(text) is [not '.', ..] value && AsciiText.IsAll<AsciiText.Visible>(value) && WithoutAppendix(value) is not ("undefined" or "null");

    /// <summary>The value is a random number.</summary>
    public static bool IsValidFbp(ReadOnlySpan<char> text)
    {
        var value = Value(text);
        return AsciiText.IsAll<AsciiText.Digit>(value)
            || (AsciiText.IsAll<AsciiText.Visible>(value) && AsciiText.IsAll<AsciiText.Digit>(WithoutAppendix(value)));
    }

    private static ReadOnlySpan<char> Value(ReadOnlySpan<char> text)
    {
        if (text is not ['f', 'b', '.', >= '0' and <= '9', '.', .. var rest])
        {
            return default;
        }

        // Milliseconds have 13 digits from 2001 to 2286.
        var dot = rest.Length > 13 && rest[13] == '.' ? 13 : rest.IndexOf('.');
        return dot > 0 && AsciiText.IsAll<AsciiText.Digit>(rest[..dot]) ? rest[(dot + 1)..] : default;
    }

    private static ReadOnlySpan<char> WithoutAppendix(ReadOnlySpan<char> value) => value switch
    {
        [.., '.', _, _] => value[..^3],
        [.., '.', _, _, _, _, _, _, _, _] => value[..^9],
        _ => value,
    };
}
