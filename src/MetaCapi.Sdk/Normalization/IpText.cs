using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>One IP address, without port, brackets or zone. <see cref="System.Net.IPAddress"/> would allocate, and takes <c>1</c> for an address.</summary>
internal static class IpText
{
    private const int Groups = 8;

    public static int Normalize(ReadOnlySpan<char> text, Span<byte> destination)
    {
        if (text.Length is < AsciiWindow.MinLength or > AsciiWindow.Size || text[0] == '0')
        {
            return NormalizeGeneral(text, destination);
        }

        // Plain IPv4 is checked on bit masks, because a loop would mispredict the length of each part.
        var window = new AsciiWindow(text, 0);
        var digits = window.Positions(window.IsBetween('0', '9'));
        var dots = window.Positions('.');
        var starts = digits & ~(digits << 1);
        var twoLong = starts & (digits >> 1);
        var threeLong = twoLong & (digits >> 2);
        var overFive = window.Positions(window.IsBetween('6', '9'));
        var overFiftyFive = overFive | (window.Positions('5') & (overFive >> 1));
        var tooLarge = (digits >> 3) | window.Positions(window.IsBetween('3', '9')) | (window.Positions('2') & (overFiftyFive >> 1));
        var faults = (threeLong & tooLarge) | (twoLong & window.Positions('0')) | ((digits | dots) ^ ((1UL << text.Length) - 1));
        window.Write(destination);
        return faults == 0 && BitOperations.PopCount(dots) == 3 && BitOperations.PopCount(starts) == 4 ? text.Length : NormalizeGeneral(text, destination);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int NormalizeGeneral(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = Host(UnicodeText.Trim(text));
        if (TryReadV4(text, out var address))
        {
            return WriteV4(address, destination);
        }

        var zone = text.IndexOf('%');
        if (zone >= 0 && AsciiText.IsAll<AsciiText.Visible>(text[(zone + 1)..]) && !text.Contains(','))
        {
            text = text[..zone];
        }

        return !TryReadV6(text, out var wide) || wide == 0 ? 0
            : wide >> 32 == 0xFFFF ? WriteV4((uint)wide, destination)
            : AsciiText.TryLower<AsciiText.Visible>(text, destination) ? text.Length
            : 0;
    }

    private static ReadOnlySpan<char> Host(ReadOnlySpan<char> text)
    {
        var colon = text.LastIndexOf(':');
        if (colon > 0 && (text[colon - 1] == ']' || text.IndexOf(':') == colon) && text.Length - colon is > 1 and <= 6 && Digits.IsAscii(text[(colon + 1)..]))
        {
            text = text[..colon];
        }

        return text is ['[', .. var inner, ']'] ? inner : text;
    }

    // A leading zero is refused, because some readers take it for octal.
    private static bool TryReadV4(ReadOnlySpan<char> text, out uint address)
    {
        uint value = 0;
        var position = 0;
        address = 0;
        for (var part = 0; ; part++)
        {
            uint octet;
            if ((uint)position >= (uint)text.Length || (octet = (uint)(text[position++] - '0')) > 9)
            {
                return false;
            }

            while (octet is > 0 and < 100 && (uint)position < (uint)text.Length && char.IsAsciiDigit(text[position]))
            {
                octet = (octet * 10) + text[position++] - '0';
            }

            value = (value << 8) | octet;
            if (part == 3)
            {
                address = value;
                return octet <= 255 && position == text.Length;
            }

            if (octet > 255 || (uint)position >= (uint)text.Length || text[position++] != '.')
            {
                return false;
            }
        }
    }

    private static bool TryReadV6(ReadOnlySpan<char> text, out UInt128 address)
    {
        var gap = text.IndexOf("::");
        if (gap < 0)
        {
            return ReadGroups(text, endsAddress: true, out address) == Groups;
        }

        var before = ReadGroups(text[..gap], endsAddress: false, out var head);
        var after = ReadGroups(text[(gap + 2)..], endsAddress: true, out var tail);
        address = (head << (16 * (Groups - before))) | tail;
        return before >= 0 && after >= 0 && before + after < Groups;
    }

    // Returns the number of 16-bit groups, or -1.
    private static int ReadGroups(ReadOnlySpan<char> text, bool endsAddress, out UInt128 value)
    {
        value = 0;
        for (var count = 1; !text.IsEmpty; count++)
        {
            var length = 0;
            uint group = 0;
            for (; length < text.Length && char.IsAsciiHexDigit(text[length]); length++)
            {
                group = (group << 4) | (uint)((text[length] & 0xF) + (text[length] > '9' ? 9 : 0));
            }

            if (text[length..] is ['.', ..] && endsAddress && TryReadV4(text, out var last))
            {
                value = (value << 32) | last;
                return count + 1;
            }

            if (length is 0 or > 4 || text[length..] is not ([] or [':', _, ..]))
            {
                return -1;
            }

            value = (value << 16) | group;
            if (length == text.Length)
            {
                return count;
            }

            text = text[(length + 1)..];
        }

        return 0;
    }

    private static int WriteV4(uint address, Span<byte> destination)
    {
        var length = 0;
        for (var shift = 24; shift >= 0; shift -= 8)
        {
            ((byte)(address >> shift)).TryFormat(destination[length..], out var written, default, CultureInfo.InvariantCulture);
            length += written;
            destination[length++] = (byte)'.';
        }

        return address == 0 ? 0 : length - 1;
    }
}
