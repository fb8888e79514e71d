using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text.Unicode;

namespace MetaCapi.Normalization;

/// <summary>Email addresses: trimmed and lowercase. Dots and <c>+tags</c> stay, as Meta hashes them.</summary>
internal static class EmailAddress
{
    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        return AsciiText.TryLower<Everyday>(text, destination) ? Checked(destination[..text.Length]) : NormalizeGeneral(text, destination);
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        using var scratch = new Scratch<char>(stackalloc char[256], UnicodeText.MaxLength(text.Length));
        ReadOnlySpan<char> lower = scratch.Span[..UnicodeText.Lower(text, scratch.Span)];
        foreach (char value in lower)
        {
            if (value is ',' or ';' or ':' or '<' or '>' or '(' or ')' or '[' or ']' or '"' or '\\' or '\uFFFD' || char.IsControl(value) || UnicodeText.IsBlank(value))
            {
                return 0;
            }
        }

        return Utf8.FromUtf16(lower, destination, out _, out int length, replaceInvalidSequences: false) == OperationStatus.Done ? Checked(destination[..length]) : 0;
    }

    // One @ with something before it, and after it two or more labels, none empty.
    private static int Checked(ReadOnlySpan<byte> address)
    {
        int at = address.IndexOf((byte)'@');
        if (at <= 0)
        {
            return 0;
        }

        bool hasDot = false;
        byte previous = (byte)'.';
        foreach (byte value in address[(at + 1)..])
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

    private readonly struct Everyday : AsciiText.ISet
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector128<byte> Contains(Vector128<byte> lower) =>
            AsciiText.InRange(lower, '^', '~') | AsciiText.InRange(lower, '-', '9')
            | Vector128.Equals(lower, Vector128.Create((byte)'@')) | Vector128.Equals(lower, Vector128.Create((byte)'+'));
    }
}
