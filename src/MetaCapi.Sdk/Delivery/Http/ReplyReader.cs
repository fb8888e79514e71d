using System.Text.Json;

namespace MetaCapi.Delivery;

/// <summary>Reads Meta's replies, and classes errors by code and subcode. The HTTP status decides only when they do not.</summary>
internal static class ReplyReader
{
    private const int MostMessages = 20;

    public static Reply Read(int status, ReadOnlyMemory<byte> body, Request request)
    {
        try
        {
            using var document = JsonDocument.Parse(body);
            var root = document.RootElement;
            if (Member(root, "error") is { ValueKind: JsonValueKind.Object } error)
            {
                return ReadError(status, error, request);
            }

            if (status is >= 200 and < 300 && Number(root, "events_received") is >= 0 and var received)
            {
                var notes = Member(root, "messages") is { ValueKind: JsonValueKind.Array } messages
                    ? messages.EnumerateArray().Where(note => note.ValueKind == JsonValueKind.String).Select(note => note.GetString()!).Distinct().Take(MostMessages).ToArray()
                    : [];
                return new Reply(ReplyKind.Accepted, "accepted")
                {
                    Status = status,
                    Received = received,
                    TraceId = TraceId(root, request),
                    Messages = Scrubber.Clean(notes, request),
                };
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // Not JSON, or not UTF-8: a proxy's page, for example. It is never quoted.
        }

        return ByStatus(status, "with a reply that is not Meta's");
    }

    public static Reply ByStatus(int status, string detail)
    {
        var kind = Classify(status, null, null, transient: false);
        var text = status switch
        {
            >= 300 and < 400 => $"HTTP {status}: the endpoint redirects, and redirects are not followed; set Endpoint to the final address",
            413 => "HTTP 413: the request is too large",
            _ => $"HTTP {status} {detail}",
        };
        return new Reply(kind, text) { Status = status, MayBeStored = kind == ReplyKind.Temporary };
    }

    public static ReplyKind Classify(int status, int? code, int? subcode, bool transient) => (code, subcode, status) switch
    {
        (_, _, >= 300 and < 400) => ReplyKind.Fatal,
        (_, _, 413) => ReplyKind.TooLarge,
        (3 or 10 or 102 or 190 or (>= 200 and <= 299), _, _) or (100, 33, _) => ReplyKind.Fatal,
        (4 or 17 or 32 or 341 or 613 or (>= 80000 and <= 80014), _, _) => ReplyKind.Throttled,
        (368, _, _) => ReplyKind.Blocked,
        (100, _, _) when !transient => ClassifyRefusal(subcode),
        (_, _, 429) => ReplyKind.Throttled,
        (1 or 2 or 5000 or 21009, _, _) => ReplyKind.Temporary,
        (_, _, >= 400 and < 500 and not 408) when !transient => ReplyKind.Fatal,
        _ => ReplyKind.Temporary,
    };

    /// <summary>Meta documents none of these subcodes: they are those that users and other integrations report.</summary>
    private static ReplyKind ClassifyRefusal(int? subcode) => subcode switch
    {
        2804065 or 2804132 => ReplyKind.SetupRefused,
        2804001 or 2804003 or 2804004 or 2804007 or 2804008 or 2804009 or 2804010 or 2804016 or 2804017 or 2804019 or 2804023 or 2804036 or 2804043
            or 2804048 or 2804050 or 2804063 or 2804064 or 2804066 or 2804069 or 2804071 or 2804073 or 2804079 or 2804081 or 2804087 or 2804116
            => ReplyKind.EventRefused,
        _ => ReplyKind.UnclearRefusal,
    };

    private static Reply ReadError(int status, JsonElement error, Request request)
    {
        var (code, subcode) = (Number(error, "code"), Number(error, "error_subcode"));

        // A bad proof has only the general code 100, but its text leaves no doubt.
        var isBadProof = (code, subcode) is (100, null) && Text(error, "message")?.Contains("appsecret_proof", StringComparison.Ordinal) == true;
        var kind = isBadProof ? ReplyKind.Fatal : Classify(status, code, subcode, Member(error, "is_transient").ValueKind == JsonValueKind.True);
        var words = string.Join(": ", new[] { Text(error, "error_user_title") ?? Text(error, "message"), Text(error, "error_user_msg") }.OfType<string>());
        var label = code is null ? $"HTTP {status}" : subcode is null ? $"Meta error {code}" : $"Meta error {code}/{subcode}";
        var text = words == "" ? label : $"{label}: {Scrubber.Clean([words], request)[0]}";
        return new Reply(kind, Advice(kind, code, subcode) is { } advice ? $"{text.TrimEnd('.')}. {advice}" : text)
        {
            Status = status,
            Code = code,
            Subcode = subcode,
            TraceId = TraceId(error, request),

            // 21009 says that the dataset is not ready, so nothing was taken.
            MayBeStored = kind == ReplyKind.Temporary && code != 21009,
        };
    }

    private static string? Advice(ReplyKind kind, int? code, int? subcode) => (kind, code, subcode) switch
    {
        (ReplyKind.Fatal, 102 or 190, _) => "Check the access token; Events Manager can make a new one",
        (ReplyKind.Fatal, 100, 33) => "Check the pixel id, and that the access token may use that pixel",
        (ReplyKind.Fatal, 100, null) => "Set AppSecret to the secret of the app that the access token belongs to",
        (ReplyKind.Fatal, 3 or 10 or (>= 200 and <= 299), _) => "Check the access token's permissions",
        (_, 100, 2804132) => "Link the WhatsApp Business account to this dataset",
        (_, 100, 2804065 or 2804131) => "Check that the event's Page is linked to this dataset",
        _ => null,
    };

    private static string? TraceId(JsonElement parent, Request request) => Text(parent, "fbtrace_id") is { } id ? Scrubber.CleanId(id, request) : null;

    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var member) ? member : default;

    private static int? Number(JsonElement parent, string name) =>
        Member(parent, name) is { ValueKind: JsonValueKind.Number } member && member.TryGetInt32(out var number) ? number : null;

    private static string? Text(JsonElement parent, string name) =>
        Member(parent, name) is { ValueKind: JsonValueKind.String } member && member.GetString() is { Length: > 0 } text ? text : null;
}
