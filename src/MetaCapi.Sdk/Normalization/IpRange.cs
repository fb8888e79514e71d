using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Tells the addresses that no browser has on the internet: they are a proxy's or the server's own, and shared by all its customers.</summary>
internal static class IpRange
{
    /// <summary>Takes an address as <see cref="IpText"/> writes it. The ranges for documentation, such as 203.0.113.0/24, count as public.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsPublic(ReadOnlySpan<byte> address) => IsSurelyPublic(address) || IsInPublicRange(address);

    // All IPv4 addresses from 20 to 99 and from 200 to 219.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSurelyPublic(ReadOnlySpan<byte> address) =>
        address is [>= (byte)'2', _, (byte)'.', ..] or [(byte)'2', (byte)'0' or (byte)'1', _, (byte)'.', ..];

    private static bool IsInPublicRange(ReadOnlySpan<byte> address)
    {
        var position = 0;
        var first = ReadNumber(address, ref position);
        return position < address.Length && address[position++] == '.' ? IsPublicV4(first, address[position..]) : IsPublicV6(address);
    }

    private static bool IsPublicV4(int first, ReadOnlySpan<byte> rest)
    {
        var position = 0;
        return first switch
        {
            0 or 10 or 127 or >= 224 => false,
            100 => ReadNumber(rest, ref position) is not (>= 64 and <= 127),
            169 => ReadNumber(rest, ref position) != 254,
            172 => ReadNumber(rest, ref position) is not (>= 16 and <= 31),
            192 => ReadNumber(rest, ref position) != 168,
            _ => true,
        };
    }

    // Global addresses are 2000::/3. Those of NAT64 (64:ff9b::/96) stand for public IPv4 ones.
    private static bool IsPublicV6(ReadOnlySpan<byte> address) =>
        (address.IndexOf((byte)':') == 4 && address[0] is (byte)'2' or (byte)'3') || address.StartsWith("64:ff9b::"u8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadNumber(ReadOnlySpan<byte> text, ref int position)
    {
        var number = 0;
        for (; position < text.Length && char.IsAsciiDigit((char)text[position]); position++)
        {
            number = (number * 10) + text[position] - '0';
        }

        return number;
    }
}
