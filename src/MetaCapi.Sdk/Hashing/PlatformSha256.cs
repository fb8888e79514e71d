using System.Buffers.Binary;
using System.Security.Cryptography;
using static MetaCapi.Hashing.Sha256Constants;

namespace MetaCapi.Hashing;

/// <summary>The operating system's SHA-256, one message at a time.</summary>
internal sealed class PlatformSha256 : Sha256Engine
{
    public override int Lanes => 1;

    public static void WriteHex(ReadOnlySpan<byte> message, Span<byte> hex)
    {
        Span<byte> digest = stackalloc byte[DigestBytes];
        SHA256.HashData(message, digest);
        Hex.Write(digest, hex);
    }

    public override void Hash(ReadOnlySpan<byte> blocks, int blocksPerMessage, ReadOnlySpan<int> targets, Span<byte> output)
    {
        var bits = BinaryPrimitives.ReadInt64BigEndian(blocks[((blocksPerMessage * BlockBytes) - sizeof(long))..]);
        WriteHex(blocks[..(int)(bits / 8)], output.Slice(targets[0], HexLength));
    }
}
