using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace MetaCapi;

/// <summary>
/// The settings of a <see cref="CapiClient"/>. The client checks and copies them when it is created, so later changes do not reach it.
/// </summary>
public sealed partial class CapiOptions
{
    internal const int LargestBatch = 1000;

    /// <summary>The pixel or dataset that gets the events: digits only. Required.</summary>
    public string PixelId { get; set; } = "";

    /// <summary>A token with access to the pixel. Required. It travels in request bodies and nowhere else.</summary>
    public string AccessToken { get; set; } = "";

    /// <summary>The secret of the token's app. When set, requests carry an <c>appsecret_proof</c>; the secret is never sent.</summary>
    public string? AppSecret { get; set; }

    /// <summary>Shows the events under Test Events in Events Manager. This is not a dry run: Meta still uses them.</summary>
    public string? TestEventCode { get; set; }

    /// <summary>Names the platform that sends for the advertiser: at most 22 characters, at least 2 of them letters.</summary>
    public string? PartnerAgent { get; set; }

    /// <summary>Labels an upload of offline events.</summary>
    public string? UploadTag { get; set; }

    /// <summary>The Graph API version. The default is <c>v26.0</c>.</summary>
    public string ApiVersion { get; set; } = "v26.0";

    /// <summary>Where requests go. The default is Meta's Graph API. Plain <c>http</c> is for loopback only.</summary>
    public Uri Endpoint { get; set; } = new("https://graph.facebook.com");

    /// <summary>
    /// Says that <see cref="Endpoint"/> is a gateway which passes events on to Meta, so that it shares Meta's ledger and watermarks.
    /// By default any endpoint but Meta's is a rehearsal, with its own.
    /// </summary>
    public bool ForwardsToMeta { get; set; }

    /// <summary>The most events in one request, from 1 to 1,000 (the default).</summary>
    public int BatchSize { get; set; } = LargestBatch;

    /// <summary>The most requests in flight, over all of the client's sends and pixels, from 1 to 1,024. The default is 4.</summary>
    public int MaxConcurrency { get; set; } = 4;

    /// <summary>How long one attempt may take, reply included. The default is 60 seconds.</summary>
    public TimeSpan RequestTimeout { get; set; } = TimeSpan.FromSeconds(60);

    /// <summary>How often a request is resent after temporary faults, from 0 to 1,000. The default is 6.</summary>
    public int MaxRetries { get; set; } = 6;

    /// <summary>The typical wait before the first resend; later waits double, with jitter. The default is half a second.</summary>
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromMilliseconds(500);

    /// <summary>The longest wait between two attempts, unless a reply asks for more. The default is 30 seconds.</summary>
    public TimeSpan MaxRetryDelay { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How often a throttled request is resent, apart from <see cref="MaxRetries"/>, from 0 to 1,000. The default is 10.</summary>
    public int MaxThrottleRetries { get; set; } = 10;

    /// <summary>
    /// How long all requests pause when a throttling reply names no time. It doubles with each such reply to a request,
    /// up to five minutes. The default is 2 seconds.
    /// </summary>
    public TimeSpan ThrottleDelay { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>The clock for events' ages, timeouts and waits. The default is the system's.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    /// <summary>Names the stand-in that gets the events, in ledgers, watermarks and rejects. Null when they reach Meta.</summary>
    internal string? Rehearsal
    {
        get
        {
            if (ForwardsToMeta || Endpoint.IdnHost.TrimEnd('.').EndsWith(".facebook.com", StringComparison.Ordinal))
            {
                return null;
            }

            // A sandbox has another port each time. A path may hold a secret, so only its digest is stored.
            var path = Endpoint.AbsolutePath.Trim('/');
            var place = path == ""
                ? Endpoint.Authority
                : $"{Endpoint.Authority}/{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(path)))[..8]}";
            return Endpoint.IsLoopback ? "loopback" : place;
        }
    }

    internal bool HasOwnRetries => new CapiOptions() is var usual && (MaxRetries, RetryDelay, MaxRetryDelay, MaxThrottleRetries, ThrottleDelay)
        != (usual.MaxRetries, usual.RetryDelay, usual.MaxRetryDelay, usual.MaxThrottleRetries, usual.ThrottleDelay);

    /// <summary>Describes the options without their secrets.</summary>
    public override string ToString()
    {
        // A value that fails its check may be a secret in the wrong setting.
        var pixel = CapiPixel.IsId(PixelId) ? PixelId : "(not valid)";
        var version = IsVersion(ApiVersion) ? ApiVersion : "(not valid)";
        var host = Endpoint is { IsAbsoluteUri: true } ? Endpoint.Authority : "(not valid)";
        return $"Pixel {pixel} at {host}, {version}, batches of {BatchSize}, {MaxConcurrency} at a time";
    }

    internal CapiOptions Copy() => (CapiOptions)MemberwiseClone();

    internal List<WrongOption> Validate(bool needsPixel = true)
    {
        var problems = new List<WrongOption>();
        var day = TimeSpan.FromDays(1);
        Require(CapiPixel.IsId(PixelId) || (!needsPixel && string.IsNullOrEmpty(PixelId)), nameof(PixelId), CapiPixel.IdRule);
        Require(CapiPixel.IsToken(AccessToken), nameof(AccessToken), CapiPixel.TokenRule);
        Require(IsVersion(ApiVersion), nameof(ApiVersion), "must look like v26.0");
        if (Endpoint is { IsAbsoluteUri: true, Scheme: "https" or "http", UserInfo: "", Query: "", Fragment: "" })
        {
            Require(Endpoint.Scheme == "https" || Endpoint.IsLoopback, nameof(Endpoint), "must use https; plain http is for loopback only");
        }
        else
        {
            Require(false, nameof(Endpoint), "must be an absolute https address with no user name, query or fragment");
        }

        Require(
            string.IsNullOrWhiteSpace(PartnerAgent) || (PartnerAgent.Length < 23 && PartnerAgent.Count(char.IsLetter) >= 2),
            nameof(PartnerAgent),
            "must have at most 22 characters, at least 2 of them letters");
        Require(BatchSize is >= 1 and <= LargestBatch, nameof(BatchSize), "must be from 1 to 1000");
        Require(MaxConcurrency is >= 1 and <= 1024, nameof(MaxConcurrency), "must be from 1 to 1024");
        Require(MaxRetries is >= 0 and <= 1000, nameof(MaxRetries), "must be from 0 to 1000");
        Require(MaxThrottleRetries is >= 0 and <= 1000, nameof(MaxThrottleRetries), "must be from 0 to 1000");

        // Configuration reads a bare "30" as 30 days, so the messages show the spelling.
        Require(RequestTimeout > TimeSpan.Zero && RequestTimeout < day, nameof(RequestTimeout), "must be above zero and under a day (30 seconds is 00:00:30)");
        RequireWait(RetryDelay, nameof(RetryDelay));
        RequireWait(MaxRetryDelay, nameof(MaxRetryDelay));
        RequireWait(ThrottleDelay, nameof(ThrottleDelay));
        Require(TimeProvider is not null, nameof(TimeProvider), "must not be null");
        return problems;

        void RequireWait(TimeSpan wait, string option) =>
            Require(wait >= TimeSpan.Zero && wait < day, option, "must be zero or more and under a day (30 seconds is 00:00:30)");

        void Require(bool holds, string option, string rule)
        {
            if (!holds)
            {
                problems.Add(new WrongOption(option, rule));
            }
        }
    }

    private static bool IsVersion(string? version) => version is not null && VersionPattern().IsMatch(version);

    [GeneratedRegex(@"\Av[0-9]{1,3}\.[0-9]{1,2}\z")]
    private static partial Regex VersionPattern();
}
