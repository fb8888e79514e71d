namespace MetaCapi.Normalization;

/// <summary>Meta's download of leads puts a letter or two and a colon before numbers, as in <c>z:02134</c>, so that spreadsheets keep them as text.</summary>
internal static class LeadDownload
{
    /// <summary>Trims the text, and drops these letters, in either case, with their colon.</summary>
    public static ReadOnlySpan<char> WithoutPrefix(ReadOnlySpan<char> text, string letters)
    {
        text = UnicodeText.Trim(text);
        var hasPrefix = text.Length > letters.Length && text[letters.Length] == ':' && text.StartsWith(letters, StringComparison.OrdinalIgnoreCase);
        return hasPrefix ? UnicodeText.Trim(text[(letters.Length + 1)..]) : text;
    }
}
