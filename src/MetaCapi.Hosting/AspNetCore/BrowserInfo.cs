namespace MetaCapi.Hosting;

/// <summary>
/// What a web request tells Meta about a visitor. Put it in a row, and map its members by their wire names:
/// <c>fbp: {source: browser.fbp}</c>. What the request lacks is null.
/// </summary>
public sealed record BrowserInfo
{
    /// <summary>The visitor's IP address.</summary>
    public string? ClientIpAddress { get; init; }

    /// <summary>The browser's <c>User-Agent</c>.</summary>
    public string? ClientUserAgent { get; init; }

    /// <summary>The page that the visitor was on.</summary>
    public string? EventSourceUrl { get; init; }

    /// <summary>The browser id that Meta's pixel keeps in the <c>_fbp</c> cookie.</summary>
    public string? Fbp { get; init; }

    /// <summary>The ad click, from the <c>_fbc</c> cookie or an <c>fbclid</c> parameter.</summary>
    public string? Fbc { get; init; }

    /// <summary>Leaves the values out, since they are personal data and rows get logged.</summary>
    public override string ToString() => nameof(BrowserInfo);
}
