using System.Buffers;
using System.Security.Cryptography;
using System.Text.Json;
using MetaCapi.Catalogue;

namespace MetaCapi.Delivery;

/// <summary>
/// The keys by which a ledger knows an event: each is the first 16 bytes of a SHA-256, over the text that docs/delivery.md gives.
/// Users' ledgers are full of these keys, so none may ever stop counting.
/// </summary>
/// <param name="Own">The key that is recorded.</param>
/// <param name="Earlier">For an event from a physical store: its key without <c>item_number</c>, which older ledgers hold.</param>
internal readonly record struct LedgerKey(Guid Own, Guid? Earlier)
{
    private const byte Separator = 0, WholeEvent = 1;

    public static LedgerKey Of(ReadOnlySpan<byte> scope, ReadOnlySpan<byte> json, bool isFromStore)
    {
        // Names and ids are taken as JSON spells them, which holds no NUL.
        var name = Member(json, "event_name"u8);
        var id = Member(json, "event_id"u8);
        var buffer = ArrayPool<byte>.Shared.Rent(scope.Length + json.Length + 3);
        var length = 0;
        try
        {
            scope.CopyTo(buffer);
            length = id.IsEmpty ? Append(buffer, scope.Length, WholeEvent, json) : Append(buffer, Append(buffer, scope.Length, Separator, name), Separator, id);
            var key = Hash(buffer.AsSpan(0, length));
            if (id.IsEmpty || !isFromStore)
            {
                return new LedgerKey(key, null);
            }

            length = Append(buffer, length, Separator, Member(Member(json, "custom_data"u8), "item_number"u8));
            return new LedgerKey(Hash(buffer.AsSpan(0, length)), key);
        }
        finally
        {
            // An event holds an IP address and the like, which the pool's next user must not find.
            buffer.AsSpan(0, length).Clear();
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>The text of an object's member that is a string, a number or an object; else empty.</summary>
    private static ReadOnlySpan<byte> Member(ReadOnlySpan<byte> json, ReadOnlySpan<byte> name)
    {
        if (json.TrimStart(" \t\r\n"u8) is not [(byte)'{', ..])
        {
            return default;
        }

        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.EventDepth });
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isWanted = reader.ValueTextEquals(name);
            reader.Read();
            if (isWanted && reader.TokenType is JsonTokenType.String or JsonTokenType.Number)
            {
                return reader.ValueSpan;
            }

            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            if (isWanted && reader.TokenType == JsonTokenType.EndObject)
            {
                return json[start..(int)reader.BytesConsumed];
            }
        }

        return default;
    }

    private static int Append(Span<byte> buffer, int length, byte lead, ReadOnlySpan<byte> part)
    {
        buffer[length] = lead;
        part.CopyTo(buffer[(length + 1)..]);
        return length + 1 + part.Length;
    }

    private static Guid Hash(ReadOnlySpan<byte> text)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(text, digest);
        return new Guid(digest[..16], bigEndian: true);
    }
}
