using System.Runtime.CompilerServices;
using MetaCapi.Parsing;

namespace MetaCapi.Normalization;

/// <summary>An advertiser's own id for a customer: lowercase and without white space, as Meta's parameter builder hashes it.</summary>
internal static class ExternalId
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = Usable(UnicodeText.Trim(text));
        if (text.IsEmpty)
        {
            return 0;
        }

        return AsciiText.TryLower<AsciiText.Visible>(text, destination) ? text.Length : NormalizeGeneral(text, destination);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Span<byte> destination)
    {
        if (Usable(UnicodeText.Trim(text)).IsEmpty)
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

        return Nfc.WriteUtf8(Usable(id[..kept]), destination);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<char> Usable(ReadOnlySpan<char> text)
    {
        text = IdText.WithoutZeroFraction(text);
        return IdText.IsPlaceholder(text) || IdText.IsNobody(text) || IdText.IsRounded(text) ? default : text;
    }
}
