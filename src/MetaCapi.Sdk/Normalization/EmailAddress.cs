using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MetaCapi.Normalization;

/// <summary>Email addresses: trimmed and lowercase. Dots and <c>+tags</c> stay, as Meta hashes them.</summary>
internal static class EmailAddress
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        if (text.Length is < AsciiWindow.MinLength or > AsciiWindow.MaxLength)
        {
            return NormalizeGeneral(text, destination);
        }

        ulong ats = 0;
        ulong dots = 0;
        for (var start = 0; start < text.Length; start += AsciiWindow.Size)
        {
            var window = new AsciiWindow(text, start);
            if ((window.IsBetween('^', '~') | window.IsBetween('-', '9') | window.Is('@') | window.Is('+')) != Vector128<byte>.AllBitsSet)
            {
                return NormalizeGeneral(text, destination);
            }

            window.Write(destination);
            ats |= window.Positions('@');
            dots |= window.Positions('.');
        }

        // The rule of Checked, on bit masks.
        var domainDots = dots & ~(ats - 1);
        var labelEdges = ((ats | domainDots) << 1) | (1UL << (text.Length - 1));
        return BitOperations.PopCount(ats) == 1 && ats != 1 && domainDots != 0 && (domainDots & labelEdges) == 0 ? text.Length : 0;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        using var scratch = new Scratch<char>(stackalloc char[256], UnicodeText.MaxLength(text.Length));
        ReadOnlySpan<char> lower = scratch.Span[..UnicodeText.Lower(text, scratch.Span)];
        foreach (var value in lower)
        {
            if (value is ',' or ';' or ':' or '<' or '>' or '(' or ')' or '[' or ']' or '"' or '\\' or '\uFFFD'
                || char.IsControl(value) || UnicodeText.IsBlank(value))
            {
                return 0;
            }
        }

        return Checked(destination[..Nfc.WriteUtf8(lower, destination)]);
    }

    // One @ with something before it, and after it two or more labels, none empty.
    private static int Checked(ReadOnlySpan<byte> address)
    {
        var at = address.IndexOf((byte)'@');
        if (at <= 0)
        {
            return 0;
        }

        var hasDot = false;
        var previous = (byte)'.';
        foreach (var value in address[(at + 1)..])
        {
            if (value == '@' || (value == '.' && previous == '.'))
            {
                return 0;
            }

            hasDot |= value == '.';
            previous = value;
        }

        return hasDot && previous != '.' ? address.Length : 0;
    }
}
