using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace MetaCapi.Testing.Http;

/// <summary>Kestrel without a host, since it is the host that reads configuration, logs and handles Ctrl-C.</summary>
internal sealed class LoopbackServer : IHttpApplication<HttpContext>, IAsyncDisposable
{
    private static readonly TimeSpan TimeToFinishReplies = TimeSpan.FromSeconds(1);

    private readonly EventsEndpoint _endpoint;
    private readonly KestrelServer _kestrel;
    private readonly SelfSignedTls? _tls;

    private LoopbackServer(EventsEndpoint endpoint, int port, SelfSignedTls? tls)
    {
        (_endpoint, _tls) = (endpoint, tls);
        var options = new KestrelServerOptions { AddServerHeader = false };

        // The endpoint has its own size limit, and a client paused in a debugger is not to be dropped.
        options.Limits.MaxRequestBodySize = null;
        options.Limits.MinRequestBodyDataRate = null;
        options.Limits.MinResponseDataRate = null;
        options.Listen(IPAddress.Loopback, port, listen =>
        {
            listen.Protocols = HttpProtocols.Http1;
            if (tls is not null)
            {
                listen.Use(next => connection => tls.ServeAsync(connection, next));
            }
        });
        var transport = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        _kestrel = new KestrelServer(Options.Create(options), transport, NullLoggerFactory.Instance);
    }

    public Uri Address => new UriBuilder(_kestrel.Features.GetRequiredFeature<IServerAddressesFeature>().Addresses.Single())
    {
        Scheme = _tls is null ? Uri.UriSchemeHttp : Uri.UriSchemeHttps,
    }.Uri;

    public static async Task<LoopbackServer> StartAsync(EventsEndpoint endpoint, SandboxOptions options, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var port = options.Port;
        var server = new LoopbackServer(endpoint, port, options.UseUntrustedCertificate ? new SelfSignedTls() : null);
        try
        {
            // Kestrel disposes itself when it cannot start.
            await server._kestrel.StartAsync(server, cancellationToken).ConfigureAwait(false);
            return server;
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            server._tls?.Dispose();
            throw new IOException($"The sandbox cannot listen on 127.0.0.1:{port} ({e.GetBaseException().Message}). Choose another port, or 0 for a free one.", e);
        }
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public async Task ProcessRequestAsync(HttpContext context)
    {
        var request = context.Request;
        var raw = new RawRequest(
            request.Method,
            request.Path.Value ?? "",
            request.QueryString.Value ?? "",
            request.Headers.Authorization,
            request.ContentType,
            request.Headers.ContentEncoding,
            request.BodyReader.CopyToAsync);

        var reply = await _endpoint.AnswerAsync(raw, context.RequestAborted).ConfigureAwait(false);
        if (reply.StatusCode == 0)
        {
            context.Abort();
            return;
        }

        var response = context.Response;
        response.StatusCode = reply.StatusCode;
        response.ContentType = reply.ContentType;
        response.ContentLength = reply.Body.Length;
        foreach (var (name, value) in reply.Headers)
        {
            response.Headers[name] = value;
        }

        // Kestrel closes the connection after a body that falls short. An abort could overtake the bytes instead.
        await response.Body.WriteAsync(reply.SentBody, context.RequestAborted).ConfigureAwait(false);
    }

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeToFinishReplies);
        await _kestrel.StopAsync(patience.Token).ConfigureAwait(false);
        _kestrel.Dispose();
        _tls?.Dispose();
    }
}
