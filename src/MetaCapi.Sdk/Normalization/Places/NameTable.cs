namespace MetaCapi.Normalization;

/// <summary>Looks a name up in constant data: lines of a two-letter code, a space and a name, and a hash table of where the lines start.</summary>
internal static class NameTable
{
    /// <summary>The code of <paramref name="name"/>, first letter in the low byte, or 0.</summary>
    public static ushort Find(ReadOnlySpan<byte> lines, ReadOnlySpan<ushort> slots, ReadOnlySpan<byte> name)
    {
        // A slot holds the offset of the name, which is never 0 because the code comes first.
        for (var slot = FirstSlot(name, slots.Length); slots[slot] != 0; slot = (slot + 1) & (slots.Length - 1))
        {
            int start = slots[slot];
            var rest = lines[start..];
            if (rest.StartsWith(name) && (rest.Length == name.Length || rest[name.Length] == '\n'))
            {
                return (ushort)(lines[start - 3] | (lines[start - 2] << 8));
            }
        }

        return 0;
    }

    /// <summary>Where the search for a name starts. The number of slots is a power of two.</summary>
    public static int FirstSlot(ReadOnlySpan<byte> name, int slotCount)
    {
        uint hash = 0;
        foreach (var value in name)
        {
            hash = (hash * 33) + value;
        }

        return (int)((hash * 0x9E3779B1) >> 16) & (slotCount - 1);
    }
}
