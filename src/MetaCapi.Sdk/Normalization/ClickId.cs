using System.Buffers;
using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>Finds Meta's click id in what a column called <c>fbclid</c> really holds.</summary>
internal static class ClickId
{
    private static readonly SearchValues<char> Base64Url = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");
    private static readonly SearchValues<char> ValueEnds = SearchValues.Create("&#?; ");

    /// <summary>The <c>_fbc</c> cookie, if the text is one or is a Cookie header that has one; else empty.</summary>
    public static ReadOnlySpan<char> FindCookie(ReadOnlySpan<char> text)
    {
        var cookie = text.StartsWith("fb.") ? text : Parameter(text, "_fbc=");
        return BrowserId.IsValidFbc(cookie) ? cookie : default;
    }

    /// <summary>The text if it is a click id, or the <c>fbclid</c> parameter of a URL; else empty.</summary>
    public static ReadOnlySpan<char> Find(ReadOnlySpan<char> text)
    {
        var id = text.Contains('=') ? Parameter(text, "fbclid=") : text;
        return id.ContainsAnyExcept(Base64Url) || IdText.IsPlaceholder(id) || IdText.IsNobody(id) || id is "fbclid" ? default : id;
    }

    private static ReadOnlySpan<char> Parameter(ReadOnlySpan<char> text, string name)
    {
        foreach (var range in text.SplitAny(ValueEnds))
        {
            if (text[range].StartsWith(name))
            {
                return text[range][name.Length..];
            }
        }

        return default;
    }
}
