namespace MetaCapi.Delivery.Tests;

public sealed class OptionsTests
{
    private static readonly (string Option, Action<CapiOptions> Spoil)[] Mistakes =
    [
        ("PixelId", options => options.PixelId = ""),
        ("PixelId", options => options.PixelId = null!),
        ("PixelId", options => options.PixelId = "123/../456"),
        ("PixelId", options => options.PixelId = "١٢٣"),
        ("PixelId", options => options.PixelId = Rig.Token),
        ("AccessToken", options => options.AccessToken = " "),
        ("AccessToken", options => options.AccessToken = $"Bearer {Rig.Token}"),
        ("ApiVersion", options => options.ApiVersion = "26.0"),
        ("ApiVersion", options => options.ApiVersion = "v26.0\n"),
        ("ApiVersion", options => options.ApiVersion = "v26.0/me?x="),
        ("Endpoint", options => options.Endpoint = new Uri("http://example.invalid")),
        ("Endpoint", options => options.Endpoint = new Uri("http://localhost.example.invalid")),
        ("Endpoint", options => options.Endpoint = new Uri("/events", UriKind.Relative)),
        ("Endpoint", options => options.Endpoint = new Uri($"https://example.invalid/?access_token={Rig.Token}")),
        ("Endpoint", options => options.Endpoint = new Uri("https://me:secret@example.invalid")),
        ("Endpoint", options => options.Endpoint = null!),
        ("BatchSize", options => options.BatchSize = 0),
        ("BatchSize", options => options.BatchSize = 1001),
        ("MaxConcurrency", options => options.MaxConcurrency = 0),
        ("MaxRetries", options => options.MaxRetries = -1),
        ("MaxThrottleRetries", options => options.MaxThrottleRetries = -1),
        ("RequestTimeout", options => options.RequestTimeout = TimeSpan.Zero),
        ("RequestTimeout", options => options.RequestTimeout = TimeSpan.FromDays(30)),
        ("RetryDelay", options => options.RetryDelay = TimeSpan.FromSeconds(-1)),
        ("MaxRetryDelay", options => options.MaxRetryDelay = TimeSpan.MaxValue),
        ("ThrottleDelay", options => options.ThrottleDelay = TimeSpan.FromSeconds(-1)),
        ("PartnerAgent", options => options.PartnerAgent = "12345"),
        ("PartnerAgent", options => options.PartnerAgent = new string('a', 23)),
        ("TimeProvider", options => options.TimeProvider = null!),
    ];

    [Fact]
    public void A_wrong_option_is_named_and_its_value_is_not() => Assert.All(Mistakes, mistake =>
    {
        var options = new CapiOptions { PixelId = Rig.Pixel, AccessToken = Rig.Token, AppSecret = "app-secret" };
        mistake.Spoil(options);

        var error = Assert.Throws<ArgumentException>(() => new CapiClient(options));

        Assert.StartsWith($"CapiOptions.{mistake.Option} must", error.Message);
        Assert.DoesNotContain(Rig.Token[..12], error.Message + options);
        Assert.DoesNotContain("secret", error.Message + options);
    });

    [Fact]
    public void The_defaults_are_the_documented_ones()
    {
        var options = new CapiOptions { PixelId = Rig.Pixel, AccessToken = Rig.Token };

        Assert.Equal("Pixel 1234567890 at graph.facebook.com, v26.0, batches of 1000, 4 at a time", options.ToString());
        Assert.Equal("42", new CapiPixel("42", Rig.Token) { AppSecret = "secret" }.ToString());
    }

    [Fact]
    public async Task Options_reach_the_request_and_later_changes_do_not()
    {
        Uri? address = null;
        using var rig = new Rig(
            options =>
            {
                options.AccessToken = $"{Rig.Token}\n";
                (options.ApiVersion, options.AppSecret, options.TestEventCode) = ("v27.0", "app-secret", "TEST\"1");
                (options.PartnerAgent, options.UploadTag) = ("my-shop", "march");
            },
            sandbox => (sandbox.AccessToken, sandbox.AppSecret) = (Rig.Token, "app-secret"),
            handler: inner => new Interceptor(inner, (request, next) =>
            {
                address = request.RequestUri;
                return next();
            }));
        rig.Options.BatchSize = 1;

        var summary = await rig.SendAsync(Rig.Leads(2));

        var request = Assert.Single(rig.Sandbox.Requests);
        Assert.Equal(2, summary.EventsReceived);
        Assert.Equal(("TEST\"1", "my-shop", "march"), (request.TestEventCode, request.PartnerAgent, request.UploadTag));
        Assert.Equal("/v27.0/1234567890/events", address!.PathAndQuery);
    }

    [Fact]
    public void The_proof_is_the_HMAC_of_the_token_under_the_secret()
    {
        // RFC 4231, test case 2.
        var pixel = PixelTarget.For("1", new CapiOptions { AccessToken = "what do ya want for nothing?", AppSecret = "Jefe" });

        Assert.Contains(
            "\"appsecret_proof\":\"5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843\"",
            System.Text.Encoding.UTF8.GetString(pixel.BodyEnd.Span));
    }
}
