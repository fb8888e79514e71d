using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace MetaCapi.Testing.Http;

/// <summary>What goes back to the client, on either transport.</summary>
internal sealed record Reply(int StatusCode, string ContentType, byte[] Body)
{
    /// <summary>The connection is cut instead.</summary>
    public static Reply None { get; } = new(0, "", []);

    public Dictionary<string, string> Headers { get; init; } = [];

    public GraphError? Error { get; init; }

    /// <summary>The whole length is announced, but only <see cref="SentBody"/> is sent.</summary>
    public bool IsCutShort { get; init; }

    public ReadOnlyMemory<byte> SentBody => Body.AsMemory(0, IsCutShort ? Body.Length / 2 : Body.Length);

    public static Reply Success(int eventsReceived, IReadOnlyList<string> messages) => Json(200, json =>
    {
        json.WriteNumber("events_received", eventsReceived);
        json.WriteStartArray("messages");
        foreach (var message in messages)
        {
            json.WriteStringValue(message);
        }

        json.WriteEndArray();
        WriteTraceId(json);
    });

    public static Reply Failure(GraphError error, int statusCode = 400) => Json(statusCode, json =>
    {
        json.WriteStartObject("error");
        json.WriteString("message", error is { Code: 100, Title: not null } ? "Invalid parameter" : error.Message);
        json.WriteString("type", error is { Code: 100, Subcode: 33 } ? "GraphMethodException" : "OAuthException");
        json.WriteNumber("code", error.Code);
        if (error.Subcode is { } subcode)
        {
            json.WriteNumber("error_subcode", subcode);
        }

        if (error.IsTransient || error.Title is not null)
        {
            json.WriteBoolean("is_transient", error.IsTransient);
        }

        if (error.Title is not null)
        {
            json.WriteString("error_user_title", error.Title);
            json.WriteString("error_user_msg", error.Message);
        }

        WriteTraceId(json);
        json.WriteEndObject();
    }) with
    { Error = error };

    /// <summary>A copy with a <c>Date</c> header, unless a scripted reply brings its own.</summary>
    public Reply Dated(DateTimeOffset now) => Headers.Keys.Contains("Date", StringComparer.OrdinalIgnoreCase)
        ? this
        : this with { Headers = new(Headers) { ["Date"] = now.ToString("r", CultureInfo.InvariantCulture) } };

    private static Reply Json(int statusCode, Action<Utf8JsonWriter> writeMembers)
    {
        var body = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(body, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }

        return new Reply(statusCode, "application/json; charset=UTF-8", body.WrittenSpan.ToArray());
    }

    private static void WriteTraceId(Utf8JsonWriter json) =>
        json.WriteString("fbtrace_id", "Sandbox" + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(12)));
}
