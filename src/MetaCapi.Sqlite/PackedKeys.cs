namespace MetaCapi.Sqlite;

/// <summary>Ledger keys as one blob: 16 bytes each, in the order of the digest that they come from.</summary>
internal static class PackedKeys
{
    public const int KeySize = 16;

    public static byte[] Pack(ReadOnlySpan<Guid> keys)
    {
        var packed = new byte[keys.Length * KeySize];
        for (var index = 0; index < keys.Length; index++)
        {
            keys[index].TryWriteBytes(packed.AsSpan(index * KeySize), bigEndian: true, out _);
        }

        return packed;
    }

    public static Guid[] Unpack(ReadOnlySpan<byte> packed)
    {
        var keys = new Guid[packed.Length / KeySize];
        for (var index = 0; index < keys.Length; index++)
        {
            keys[index] = new Guid(packed.Slice(index * KeySize, KeySize), bigEndian: true);
        }

        return keys;
    }
}
