using System.Net.Security;

namespace MetaCapi.Testing.Tests.Http;

public sealed class CertificateTests
{
    [Fact]
    public async Task A_client_does_not_trust_the_certificate_so_no_request_arrives()
    {
        await using var rig = await Rig.StartAsync(new() { UseUntrustedCertificate = true }, Transport.Kestrel);

        var error = await Assert.ThrowsAsync<HttpRequestException>(() => rig.SendAsync(Rig.Event()));

        Assert.Equal(HttpRequestError.SecureConnectionError, error.HttpRequestError);
        Assert.Equal(("https", 0), (rig.Sandbox.Endpoint.Scheme, rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task A_client_that_overlooks_the_unknown_issuer_is_served()
    {
        await using var sandbox = await CapiSandbox.StartAsync(new() { UseUntrustedCertificate = true });
        using var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, _, _, errors) => errors == SslPolicyErrors.RemoteCertificateChainErrors;
        using var http = new HttpClient(handler) { BaseAddress = sandbox.Endpoint };

        using var response = await http.PostAsync(Rig.Path, Rig.Body([]));

        Assert.Contains("param data must be non-empty", await response.Content.ReadAsStringAsync());
    }
}
