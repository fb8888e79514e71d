using System.Buffers;
using System.Net.Http.Headers;
using System.Security.Authentication;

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
        using var cancel = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, request.Watch.CutOff);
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
            // A handler's own kind of failure proves nothing, even if the body seems untouched.
            var mayBeStored = content.WasStarted || !(NeverConnected(error) || error is OperationCanceledException or ObjectDisposedException);
            return Describe(error, request, timeout.IsCancellationRequested) with { MayBeStored = mayBeStored };
        }
    }

    private static bool NeverConnected(Exception error) => error is HttpRequestException
    {
        HttpRequestError: HttpRequestError.NameResolutionError or HttpRequestError.ConnectionError or HttpRequestError.SecureConnectionError
            or HttpRequestError.ProxyTunnelError or HttpRequestError.VersionNegotiationError,
    };

    private Reply Describe(Exception error, Request request, bool timedOut) => error switch
    {
        _ when request.Watch.CutOff.IsCancellationRequested => Reply.Stopped,
        _ when timedOut => new(ReplyKind.Temporary, $"no reply within {Wait.Spell(options.RequestTimeout)} (RequestTimeout)"),
        ObjectDisposedException { ObjectName: "System.Net.Http.HttpClient" } => new(ReplyKind.Fatal, "the HTTP client was disposed"),

        // The framework's message has the proxy's address, which may hold its password.
        HttpRequestException { HttpRequestError: HttpRequestError.ProxyTunnelError, StatusCode: var status } =>
            new(ReplyKind.Temporary, $"the proxy refused the connection{(status is null ? "" : $" with HTTP {(int)status}")}"),

        // A handshake that was cut, or that the server gave up, has a further cause inside. This one is the framework's own verdict.
        HttpRequestException { InnerException: AuthenticationException { InnerException: null } distrust } => new(
            ReplyKind.Fatal,
            $"no secure connection: {Scrubber.Clean([distrust.Message], request)[0].TrimEnd('.')}. "
            + "Check the endpoint, this machine's root certificates and any proxy"),
        _ => new(ReplyKind.Temporary, $"the request failed: {Scrubber.Clean([error.GetBaseException().Message], request)[0]}"),
    };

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
            ReplyKind.Temporary or ReplyKind.Throttled =>
                reply with { AskedWait = AskedWait.Of(response, options.TimeProvider.GetUtcNow(), reply.Kind == ReplyKind.Throttled) },
            _ => reply,
        };
    }
}
