using System.IO.Pipelines;
using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;

namespace MetaCapi.Testing.Http;

/// <summary>TLS with a certificate whose only fault is its unknown issuer. Kestrel's own <c>UseHttps</c> needs the services of a host.</summary>
internal sealed class SelfSignedTls : IDisposable
{
    private readonly X509Certificate2 _certificate = CreateCertificate();

    /// <summary>Kestrel closes the connection when this throws, as it does after a refused handshake.</summary>
    public async Task ServeAsync(ConnectionContext connection, ConnectionDelegate next)
    {
        var plain = connection.Transport;
        using var stream = new SslStream(new DuplexStream(plain));
        try
        {
            await stream.AuthenticateAsServerAsync(new() { ServerCertificate = _certificate }, connection.ConnectionClosed).ConfigureAwait(false);
            connection.Transport = new Pipes(PipeReader.Create(stream), PipeWriter.Create(stream));
            await next(connection).ConfigureAwait(false);
        }
        finally
        {
            connection.Transport = plain;
        }
    }

    public void Dispose() => _certificate.Dispose();

    private static X509Certificate2 CreateCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=MetaCapi sandbox", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());

        // Clients judge these dates by the system's clock, not by the sandbox's.
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(1));

        // Windows cannot serve with a key that exists only in memory.
        return X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), password: null);
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
