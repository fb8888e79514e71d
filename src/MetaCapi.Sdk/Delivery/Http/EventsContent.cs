using System.Net;
using System.Net.Http.Headers;

namespace MetaCapi.Delivery;

/// <summary>
/// The body of one attempt, written straight from the batch's buffer. It also guards against a caller's HTTP client: it will not be
/// written for the target of a redirect, nor twice for a messaging event.
/// </summary>
internal sealed class EventsContent : HttpContent
{
    private static readonly ReadOnlyMemory<byte> BodyStart = "{\"data\":["u8.ToArray();
    private static readonly ReadOnlyMemory<byte> Comma = ","u8.ToArray();

    private readonly HttpRequestMessage _message;
    private readonly Request _request;
    private readonly List<ReadOnlyMemory<byte>> _slices;
    private volatile Uri? _writtenTo;
    private volatile bool _disposed;

    public EventsContent(HttpRequestMessage message, Request request)
    {
        _message = message;
        _request = request;
        _slices = request.Slices();
        Headers.ContentType = new MediaTypeHeaderValue("application/json");
    }

    /// <summary>Until then, the server cannot have the events.</summary>
    public bool WasStarted => _writtenTo is not null;

    public bool WasRedirected { get; private set; }

    protected override bool TryComputeLength(out long length)
    {
        length = BodyStart.Length + _slices.Sum(slice => (long)slice.Length) + Math.Max(0, _slices.Count - 1) + _request.Pixel.BodyEnd.Length;
        return true;
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        foreach (var piece in Pieces())
        {
            await stream.WriteAsync(piece, cancellationToken).ConfigureAwait(false);
        }
    }

    protected override void SerializeToStream(Stream stream, TransportContext? context, CancellationToken cancellationToken)
    {
        foreach (var piece in Pieces())
        {
            stream.Write(piece.Span);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _disposed = true;
        base.Dispose(disposing);
    }

    private IEnumerable<ReadOnlyMemory<byte>> Pieces()
    {
        WasRedirected |= WasStarted && _writtenTo != _message.RequestUri;
        if (WasRedirected || (WasStarted && _request.IsMessaging))
        {
            throw new InvalidOperationException("The HTTP client must not send this request again.");
        }

        _writtenTo = _message.RequestUri;
        yield return BodyStart;
        for (var index = 0; index < _slices.Count; index++)
        {
            if (index > 0)
            {
                yield return Comma;
            }

            yield return _slices[index];

            // After the attempt the buffer holds other events, so a write that outlives it must never end in a valid body.
            ObjectDisposedException.ThrowIf(_disposed, this);
        }

        yield return _request.Pixel.BodyEnd;
    }
}
