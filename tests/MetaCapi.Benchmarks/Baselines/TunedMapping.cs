using System.Buffers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace MetaCapi.Benchmarks;

/// <summary>The reference mapping as an expert would write it on the framework alone: spans, one reused writer and hasher, no allocation, no checks.</summary>
internal sealed class TunedMapping : IDisposable
{
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly IncrementalHash _sha256 = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly Utf8JsonWriter _json;

    public TunedMapping() => _json = new Utf8JsonWriter(_buffer, new JsonWriterOptions { SkipValidation = true });

    public ReadOnlyMemory<byte> Serialize(Order[] orders)
    {
        _buffer.ResetWrittenCount();
        _json.Reset();
        _json.WriteStartArray();
        foreach (var order in orders)
        {
            Write(order);
        }

        _json.WriteEndArray();
        _json.Flush();
        return _buffer.WrittenMemory;
    }

    public void Dispose()
    {
        _json.Dispose();
        _sha256.Dispose();
    }

    private void Write(Order order)
    {
        _json.WriteStartObject();
        _json.WriteString("event_name"u8, "Purchase"u8);
        _json.WriteNumber("event_time"u8, order.CreatedAt.ToUnixTimeSeconds());
        _json.WriteString("event_id"u8, order.OrderId);
        _json.WriteString("action_source"u8, "website"u8);
        _json.WriteString("event_source_url"u8, order.Url);
        _json.WriteStartObject("user_data"u8);
        WriteHashed("em"u8, order.Email);
        WriteHashed("ph"u8, order.Phone, digitsOnly: true);
        WriteHashed("fn"u8, order.FirstName);
        WriteHashed("ln"u8, order.LastName);
        WriteHashed("ct"u8, order.City);
        WriteHashed("st"u8, order.State);
        WriteHashed("zp"u8, order.Zip.AsSpan(0, 5));
        WriteHashed("country"u8, order.Country);
        WriteHashed("external_id"u8, order.CustomerId);
        _json.WriteString("client_ip_address"u8, order.Ip);
        _json.WriteString("client_user_agent"u8, order.UserAgent);
        _json.WriteEndObject();
        _json.WriteStartObject("custom_data"u8);
        _json.WriteNumber("value"u8, order.Amount);
        _json.WriteString("currency"u8, order.Currency);
        _json.WriteString("order_id"u8, order.OrderId);
        _json.WriteEndObject();
        _json.WriteEndObject();
    }

    private void WriteHashed(ReadOnlySpan<byte> key, ReadOnlySpan<char> value, bool digitsOnly = false)
    {
        Span<char> kept = stackalloc char[64];
        var length = 0;
        foreach (var c in value)
        {
            if (digitsOnly ? char.IsAsciiDigit(c) : c != ' ')
            {
                kept[length++] = char.IsAscii(c) ? (char)(char.IsAsciiLetterUpper(c) ? c | 0x20 : c) : char.ToLowerInvariant(c);
            }
        }

        Span<byte> bytes = stackalloc byte[128];
        _sha256.AppendData(bytes[..Encoding.UTF8.GetBytes(kept[..length], bytes)]);
        _sha256.GetHashAndReset(bytes);
        Convert.TryToHexStringLower(bytes[..32], bytes[64..], out _);
        _json.WriteString(key, bytes[64..]);
    }
}
