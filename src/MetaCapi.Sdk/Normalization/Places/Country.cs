using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>A country, as its lowercase ISO 3166-1 alpha-2 code. The default value is an unknown country.</summary>
internal readonly struct Country
{
    public const ushort UnitedStates = 'u' | ('s' << 8);
    public const ushort Canada = 'c' | ('a' << 8);

    private const ushort UnitedKingdom = 'g' | ('b' << 8);
    private const int MaxNameLength = 80;

    private Country(ushort code) => Code = code;

    /// <summary>The two ASCII letters, the first in the low byte; 0 when unknown.</summary>
    public ushort Code { get; }

    public bool IsKnown => Code != 0;

    private static ReadOnlySpan<byte> Titles =>
        "the republicof federalrepublicof islamicrepublicof socialistrepublicof kingdomof principalityof grandduchyof sultanateof commonwealthof"u8;

    /// <summary>Reads an alpha-2 or alpha-3 code, or a name.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Country Parse(ReadOnlySpan<char> text) =>
        text.Length == 2 && char.IsAsciiLetter(text[0]) && char.IsAsciiLetter(text[1]) ? FromCode(text[0] | 0x20, text[1] | 0x20) : ParseGeneral(text);

    public int Write(Span<byte> destination)
    {
        BinaryPrimitives.WriteUInt16LittleEndian(destination, Code);
        return IsKnown ? 2 : 0;
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static Country ParseGeneral(ReadOnlySpan<char> text)
    {
        text = UnicodeText.Trim(text);
        if (text.Length > MaxNameLength)
        {
            return default;
        }

        Span<byte> name = stackalloc byte[MaxNameLength * 12];
        name = name[..Letters.Write(text, keepDigits: true, name)];
        if (name is [>= (byte)'a' and <= (byte)'z', >= (byte)'a' and <= (byte)'z'])
        {
            // NA is Namibia, and N/A is not.
            return text.Length > 2 && name.SequenceEqual("na"u8) ? default : FromCode(name[0], name[1]);
        }

        return new Country(Find(name));
    }

    private static ushort Find(ReadOnlySpan<byte> name)
    {
        var code = NameTable.Find(PlaceTable.CountryNames, PlaceTable.CountrySlots, name);
        if (code != 0)
        {
            return code;
        }

        // Names in which the title matters, as with the Koreas and the Congos, are in the table whole.
        foreach (var title in Titles.Split((byte)' '))
        {
            if (name.StartsWith(Titles[title]))
            {
                return Find(name[Titles[title].Length..]);
            }
        }

        return name.EndsWith("the"u8) ? Find(name[..^3]) : default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Country FromCode(int first, int second) =>
        (PlaceTable.CountryCodes[first - 'a'] & (1 << (second - 'a'))) != 0 ? new Country((ushort)(first | (second << 8)))
        : first == 'u' && second == 'k' ? new Country(UnitedKingdom)
        : default;
}
