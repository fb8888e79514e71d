using System.Text;
using MetaCapi.Delivery;

namespace MetaCapi.Fuzz;

/// <summary>Any reply is classed, and nothing that is kept of it holds the token.</summary>
internal static class ReplyTarget
{
    private const string Token = "EAAsecretToken123";

    private static readonly int[] Statuses = [200, 400, 500];
    private static readonly Request Request = CreateRequest();

    public static void Run(byte[] input)
    {
        foreach (var status in Statuses)
        {
            var reply = ReplyReader.Read(status, input, Request);
            if (reply.Messages.Append(reply.Text).Append(reply.TraceId ?? "").Any(text => text.Contains(Token) || text.Any(char.IsControl)))
            {
                throw new InvalidOperationException("The reply's text is not clean.");
            }
        }

        using var response = new HttpResponseMessage();
        response.Headers.TryAddWithoutValidation("X-Business-Use-Case-Usage", Encoding.Latin1.GetString(input));
        response.Headers.TryAddWithoutValidation("Retry-After", Encoding.Latin1.GetString(input));
        AskedWait.Of(response, DateTimeOffset.UnixEpoch, isThrottled: true);
    }

    private static Request CreateRequest()
    {
        var batch = new EventBatch();
        batch.AddVerbatim("""{"event_name":"Lead","event_id":"O-1001","user_data":{"client_ip_address":"203.0.113.7"}}"""u8, new EventInfo { Row = 1 });
        var pixel = PixelTarget.For("1234567890", new CapiOptions { PixelId = "1234567890", AccessToken = Token });
        var watch = new PixelWatch(pixel, new SendControl(default, default), SendOptions.None, TimeProvider.System);
        return new Request(watch, batch, batch.Complete(), new[] { 0 });
    }
}
