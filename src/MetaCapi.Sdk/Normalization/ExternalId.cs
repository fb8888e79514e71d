using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text.Unicode;

namespace MetaCapi.Normalization;

/// <summary>An advertiser's own id for a customer: lowercase and without white space, as Meta's parameter builder hashes it.</summary>
internal static class ExternalId
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        return IsPlaceholder(text) ? 0
            : AsciiText.TryLower<AsciiText.Visible>(text, destination) ? text.Length
            : NormalizeGeneral(text, destination);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Span<byte> destination)
    {
        if (IsPlaceholder(UnicodeText.Trim(text)))
        {
            return 0;
        }

        using var scratch = new Scratch<char>(stackalloc char[256], UnicodeText.MaxLength(text.Length));
        var id = scratch.Span[..UnicodeText.Lower(text, scratch.Span)];
        var kept = 0;
        foreach (var value in id)
        {
            if (!UnicodeText.IsBlank(value))
            {
                id[kept++] = value;
            }
        }

        return Utf8.FromUtf16(id[..kept], destination, out _, out var length, replaceInvalidSequences: false) == OperationStatus.Done ? length : 0;
    }

    private static bool IsPlaceholder(ReadOnlySpan<char> text) =>
        Placeholder.Matches(text) || text is "-" or "--" or "---" or "?" or "." or "00000000-0000-0000-0000-000000000000";
}
