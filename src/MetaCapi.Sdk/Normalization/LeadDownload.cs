namespace MetaCapi.Normalization;

/// <summary>Meta's download of leads puts a letter and a colon before numbers, as in <c>z:02134</c>, so that spreadsheets keep them as text.</summary>
internal static class LeadDownload
{
    /// <summary>Trims the text, and drops the prefix of this lowercase letter in either case.</summary>
    public static ReadOnlySpan<char> WithoutPrefix(ReadOnlySpan<char> text, char letter)
    {
        text = UnicodeText.Trim(text);
        return text is [var first, ':', .. var rest] && (first | 0x20) == letter ? UnicodeText.Trim(rest) : text;
    }
}
