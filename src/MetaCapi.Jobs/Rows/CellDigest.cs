using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace MetaCapi.Jobs.Rows;

/// <summary>Tells lists of values apart without keeping them: 128 bits of SHA-256 over their text. State files hold these, so it must not change.</summary>
internal sealed class CellDigest
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    /// <summary>For <see cref="RowFault.Record"/>.</summary>
    public static ulong OfRecord(ReadOnlySpan<byte> record) => BinaryPrimitives.ReadUInt64BigEndian(SHA256.HashData(record));

    public void Add(Cell cell, Scratch scratch)
    {
        cell = JsonCells.Unwrap(cell, scratch);
        var value = !cell.HasValue ? [] : cell.Kind == CellKind.Json ? cell.Json : MemoryMarshal.AsBytes(CellText.Convert(cell, scratch).Text);
        BinaryPrimitives.WriteInt32LittleEndian(_bytes.GetSpan(sizeof(int)), value.Length);
        _bytes.Advance(sizeof(int));
        _bytes.Write(value);
    }

    /// <summary>The digest of what was added since the last call.</summary>
    public UInt128 Take()
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(_bytes.WrittenSpan, digest);
        _bytes.ResetWrittenCount();
        return BinaryPrimitives.ReadUInt128BigEndian(digest);
    }
}
