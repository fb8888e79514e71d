using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace MetaCapi.Normalization;

/// <summary>Cities and states: lowercase letters of any script.</summary>
internal static class Place
{
    public static int City(ReadOnlySpan<char> text, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        return text is "NA" ? 0 : Letters.WriteUnlessPlaceholder(text, keepDigits: false, mayBeName: true, destination);
    }

    /// <summary>Names of US states and Canadian provinces become their codes, unless the row is from another country.</summary>
    public static int State(ReadOnlySpan<char> text, Country country, Span<byte> destination)
    {
        if (text.Length == 2 && char.IsAsciiLetter(text[0]) && char.IsAsciiLetter(text[1]) && text is not ['n' or 'N', 'a' or 'A'])
        {
            BinaryPrimitives.WriteUInt16LittleEndian(destination, (ushort)(text[0] | (text[1] << 8) | 0x2020));
            return 2;
        }

        return StateGeneral(text, country, destination);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static int StateGeneral(ReadOnlySpan<char> text, Country country, Span<byte> destination)
    {
        text = UnicodeText.Trim(text);
        var hasCodes = country.Code is 0 or Country.UnitedStates or Country.Canada;

        // An ISO 3166-2 code such as US-CA repeats the country.
        if (text is [_, _, '-', _, _] or [_, _, '-', _, _, _] && Country.Parse(text[..2]) is { IsKnown: true } prefix
            && (country.IsKnown ? prefix.Code == country.Code : prefix.Code is Country.UnitedStates or Country.Canada))
        {
            text = text[3..];
        }

        // NA is also the code of Naples, Navarre and others.
        var mayBeCode = !hasCodes && text is ['n' or 'N', 'a' or 'A'];
        var length = Letters.WriteUnlessPlaceholder(text, keepDigits: false, mayBeName: mayBeCode, destination);
        if (!hasCodes)
        {
            return length;
        }

        // Both lists apply to both countries: a shop's default country is often wrong about customers across that border.
        ReadOnlySpan<byte> name = destination[..length];
        var code = NameTable.Find(PlaceTable.StateNames, PlaceTable.StateSlots, name);
        code = code != 0 ? code : NameTable.Find(PlaceTable.ProvinceNames, PlaceTable.ProvinceSlots, name);
        if (code == 0)
        {
            return length;
        }

        BinaryPrimitives.WriteUInt16LittleEndian(destination, code);
        return 2;
    }
}
