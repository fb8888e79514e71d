namespace MetaCapi.Normalization;

/// <summary>
/// The first four digits and the lengths of the numbers that are in use. It is a tree in <see cref="PhoneTable.Code"/>:
/// a node is pairs of a set of digits and the next node, ended by 0, and at the fourth digit a set of lengths takes the next node's place.
/// </summary>
internal readonly struct NumberRanges(int offset)
{
    private const int Depth = 4;

    public bool Contains(ReadOnlySpan<byte> national)
    {
        if (national.Length < Depth)
        {
            return false;
        }

        var next = offset;
        foreach (var digit in national[..Depth])
        {
            next = Follow(next, digit);
        }

        return NumberingPlan.HasLength(next, national.Length);
    }

    // The node at offset 0 is empty, so a miss stays a miss.
    private static int Follow(int node, byte digit)
    {
        for (; PhoneTable.Code[node] != 0; node += 2)
        {
            if (DigitPattern.Contains(PhoneTable.Code[node], digit))
            {
                return PhoneTable.Code[node + 1];
            }
        }

        return 0;
    }
}
