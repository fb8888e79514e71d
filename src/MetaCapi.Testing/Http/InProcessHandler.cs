using System.Net;

namespace MetaCapi.Testing.Http;

/// <summary>The transport without a socket. A cut connection throws what <see cref="SocketsHttpHandler"/> would.</summary>
internal sealed class InProcessHandler(EventsEndpoint endpoint) : HttpMessageHandler
{
    protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken) =>
        SendAsync(request, cancellationToken).GetAwaiter().GetResult();

    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var address = request.RequestUri is { IsAbsoluteUri: true } uri ? uri : throw new InvalidOperationException("The request needs an absolute URI.");
        var raw = new RawRequest(
            request.Method.Method,
            address.AbsolutePath,
            address.Query,
            request.Headers.Authorization?.ToString(),
            request.Content?.Headers.ContentType?.ToString(),
            request.Content?.Headers.ContentEncoding.FirstOrDefault(),
            (body, token) => CopyBodyAsync(request.Content, body, token));

        var reply = await endpoint.AnswerAsync(raw, cancellationToken).ConfigureAwait(false);
        if (reply.StatusCode == 0)
        {
            throw new HttpRequestException(HttpRequestError.ResponseEnded, "The sandbox cut the connection.", EndedEarly());
        }

        HttpContent content = reply.IsCutShort ? new StreamContent(new CutStream(reply.SentBody.ToArray())) : new ByteArrayContent(reply.Body);
        content.Headers.ContentLength = reply.Body.Length;
        content.Headers.TryAddWithoutValidation("Content-Type", reply.ContentType);
        var response = new HttpResponseMessage((HttpStatusCode)reply.StatusCode) { Content = content, RequestMessage = request };
        foreach (var (name, value) in reply.Headers)
        {
            _ = response.Headers.TryAddWithoutValidation(name, value) || content.Headers.TryAddWithoutValidation(name, value);
        }

        return response;
    }

    private static async Task CopyBodyAsync(HttpContent? content, Stream body, CancellationToken cancellationToken)
    {
        if (content is null)
        {
            return;
        }

        var announced = content.Headers.ContentLength;
        await content.CopyToAsync(body, cancellationToken).ConfigureAwait(false);
        if (announced is not null && announced != body.Length)
        {
            throw new HttpRequestException($"The request sent {body.Length} bytes, but its Content-Length is {announced}.");
        }
    }

    private static HttpIOException EndedEarly() => new(HttpRequestError.ResponseEnded, "The response ended prematurely.");

    /// <summary>Gives its bytes, then fails where it should end.</summary>
    private sealed class CutStream(byte[] bytes) : MemoryStream(bytes, writable: false)
    {
        public override bool CanSeek => false;

        // In a derived MemoryStream, the other ways to read and copy all come here.
        public override int Read(byte[] buffer, int offset, int count) =>
            count > 0 && Position == Length ? throw EndedEarly() : base.Read(buffer, offset, count);

        public override int ReadByte() => Position == Length ? throw EndedEarly() : base.ReadByte();
    }
}
