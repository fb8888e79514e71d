using System.Text.Json;

namespace MetaCapi.Jobs.Rows;

/// <summary>One valid JSON value, as it was written.</summary>
internal sealed class RawJson(byte[] utf8)
{
    public byte[] Utf8 => utf8;

    /// <summary>The text of a JSON string; null for any other value.</summary>
    public string? AsText()
    {
        var reader = new Utf8JsonReader(utf8);
        try
        {
            return reader.Read() && reader.TokenType == JsonTokenType.String ? reader.GetString() : null;
        }
        catch (InvalidOperationException)
        {
            // Half of a surrogate pair.
            return null;
        }
    }
}
