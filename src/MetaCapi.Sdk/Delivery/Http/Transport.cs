using System.Buffers;
using System.Net.Http.Headers;

namespace MetaCapi.Delivery;

/// <summary>Makes one attempt. Nothing leaves it but a <see cref="Reply"/>: an exception of a handler may quote the body, and so the token.</summary>
internal sealed class Transport(Func<HttpClient> httpClient, CapiOptions options)
{
    private const int LongestReply = 1024 * 1024;

    private static readonly ProductInfoHeaderValue Product = new("MetaCapi", DeliveryTelemetry.Version);
    private static readonly Reply Redirected = new(ReplyKind.Fatal, "the endpoint redirects, and redirects are not followed; set Endpoint to the final address");

    public static SocketsHttpHandler CreateHandler(Uri endpoint) => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,

        // A proxy would see a loopback request, token included, as plain text.
        UseProxy = !endpoint.IsLoopback,

        // Connections that are renewed now and then follow changes in DNS.
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
    };

    public async Task<Reply> PostAsync(Request request)
    {
        using var timeout = new CancellationTokenSource(options.RequestTimeout, options.TimeProvider);
        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, request.Control.Canceled);
        using var message = new HttpRequestMessage(HttpMethod.Post, request.Pixel.Address);
        var content = new EventsContent(message, request);
        message.Content = content;
        message.Headers.UserAgent.Add(Product);
        try
        {
            using var response = await httpClient().SendAsync(message, HttpCompletionOption.ResponseHeadersRead, cancel.Token).ConfigureAwait(false);

            // A caller's client that follows a redirect other than 307 or 308 turns the request into a GET with no body.
            return message.Method == HttpMethod.Post ? await ReadAsync(response, request, cancel.Token).ConfigureAwait(false) : Redirected;
        }
        catch (Exception) when (content.WasRedirected || message.Method != HttpMethod.Post)
        {
            return Redirected;
        }
        catch (Exception error)
        {
            var reply = request.Control.Canceled.IsCancellationRequested ? Reply.Stopped
                : timeout.IsCancellationRequested ? new Reply(ReplyKind.Temporary, $"no reply within the RequestTimeout of {options.RequestTimeout}")
                : error is ObjectDisposedException { ObjectName: "System.Net.Http.HttpClient" } ? new Reply(ReplyKind.Fatal, "the HTTP client was disposed")
                : new Reply(ReplyKind.Temporary, $"the request failed: {Scrubber.Clean([error.GetBaseException().Message], request)[0]}");

            // A handler's own kind of failure proves nothing, even if the body seems untouched.
            var neverConnected = error is HttpRequestException
            {
                HttpRequestError: HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError or HttpRequestError.ConnectionError,
            };
            return reply with { MayBeStored = content.WasStarted || !(neverConnected || error is OperationCanceledException or ObjectDisposedException) };
        }
    }

    private async Task<Reply> ReadAsync(HttpResponseMessage response, Request request, CancellationToken cancellation)
    {
        var status = (int)response.StatusCode;
        var body = new ArrayBufferWriter<byte>(512);
        var tooLong = response.Content.Headers.ContentLength > LongestReply;
        var stream = await response.Content.ReadAsStreamAsync(cancellation).ConfigureAwait(false);
        while (!tooLong && await stream.ReadAsync(body.GetMemory(256), cancellation).ConfigureAwait(false) is > 0 and var read)
        {
            body.Advance(read);
            tooLong = body.WrittenCount > LongestReply;
        }

        var reply = tooLong ? ReplyReader.ByStatus(status, "with a reply over the limit of 1 MiB") : ReplyReader.Read(status, body.WrittenMemory, request);
        reply = reply with { ServerTime = response.Headers.Date };
        return reply.Kind switch
        {
            ReplyKind.Temporary when tooLong && response.IsSuccessStatusCode => reply with { Kind = ReplyKind.Unknown },
            ReplyKind.Temporary or ReplyKind.Throttled => reply with { AskedWait = AskedWait.Of(response, options.TimeProvider.GetUtcNow()) },
            _ => reply,
        };
    }
}
