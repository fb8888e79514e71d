using System.Buffers;
using System.Security.Cryptography;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Delivery;

/// <summary>
/// The first 16 bytes of SHA-256 over scope, NUL, event_name, NUL, event_id; or over scope, 0x01 and the whole event when it has no id.
/// Users' ledgers are full of these keys, so this must never change.
/// </summary>
internal static class LedgerKey
{
    public static Guid Of(ReadOnlySpan<byte> scope, ReadOnlySpan<byte> json)
    {
        // Names and ids are taken as JSON spells them, which holds no NUL.
        ReadOnlySpan<byte> name = default, id = default;
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.EventDepth });
        reader.Read();
        while ((name.IsEmpty || id.IsEmpty) && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var (isName, isId) = (reader.ValueTextEquals("event_name"u8), reader.ValueTextEquals("event_id"u8));
            reader.Read();
            if (reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
            {
                name = isName ? reader.ValueSpan : name;
                id = isId ? reader.ValueSpan : id;
            }

            reader.Skip();
        }

        var buffer = ArrayPool<byte>.Shared.Rent(scope.Length + json.Length + 2);
        var length = Append(buffer, 0, scope);
        length = id.IsEmpty
            ? Append(buffer, Append(buffer, length, [1]), json)
            : Append(buffer, Append(buffer, Append(buffer, Append(buffer, length, [0]), name), [0]), id);
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(buffer.AsSpan(0, length), digest);
        ArrayPool<byte>.Shared.Return(buffer);
        return new Guid(digest[..16], bigEndian: true);
    }

    private static int Append(Span<byte> buffer, int length, ReadOnlySpan<byte> part)
    {
        part.CopyTo(buffer[length..]);
        return length + part.Length;
    }
}
