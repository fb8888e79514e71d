using System.Globalization;
using System.Net;
using MetaCapi.Normalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.DependencyInjection;

namespace MetaCapi.Hosting;

/// <summary>Reads a visitor's match keys from an ASP.NET Core request.</summary>
// No type in this assembly may hold an ASP.NET Core type in a field: apps that scan assemblies load them all, worker services too.
public static class CapiHttpRequestExtensions
{
    /// <summary>
    /// Takes the IP address, user agent, page URL, <c>_fbp</c> and <c>_fbc</c>, and sets no cookie. The address and host are the connection's,
    /// so behind a proxy the app needs <c>UseForwardedHeaders</c>.
    /// </summary>
    /// <param name="request">The visitor's own request.</param>
    /// <param name="keepQuery">Keeps the query in the page URL. By default it is left out, since it may hold an email address or a secret.</param>
    public static BrowserInfo GetBrowserInfo(this HttpRequest request, bool keepQuery = false)
    {
        ArgumentNullException.ThrowIfNull(request);
        var callingPage = CallingPage(request);
        return new BrowserInfo
        {
            ClientIpAddress = Spell(request.HttpContext.Connection.RemoteIpAddress),
            ClientUserAgent = request.Headers.UserAgent is [{ Length: > 0 } agent, ..] ? agent : null,
            EventSourceUrl = callingPage?.GetComponents(UriComponents.SchemeAndServer | (keepQuery ? UriComponents.PathAndQuery : UriComponents.Path), UriFormat.UriEscaped)
                ?? (request.Host.HasValue ? UriHelper.BuildAbsolute(request.Scheme, request.Host, request.PathBase, request.Path, keepQuery ? request.QueryString : default) : null),
            Fbp = request.Cookies["_fbp"] is { } fbp && BrowserId.IsValidFbp(fbp) ? fbp : null,
            Fbc = Fbc(request, callingPage),
        };
    }

    /// <summary>For a form or a script's call from this site, the event happened on the page that made it.</summary>
    private static Uri? CallingPage(HttpRequest request)
    {
        var opensPage = HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Mode"] is [] or ["navigate"];
        return !opensPage
            && Uri.TryCreate(request.Headers.Referer, UriKind.Absolute, out var page)
            && page.Scheme is "http" or "https"
            && (page.IdnHost.Equals(new HostString(request.Host.ToUriComponent()).Host, StringComparison.OrdinalIgnoreCase) || request.Headers["Sec-Fetch-Site"] is ["same-origin" or "same-site"])
            ? page
            : null;
    }

    private static string? Fbc(HttpRequest request, Uri? callingPage)
    {
        var cookie = request.Cookies["_fbc"] is { } text && BrowserId.IsValidFbc(text) ? text : null;
        if (request.Query["fbclid"] is [{ } clickId, ..])
        {
            // The cookie knows when this click was first seen; a different one is from an older click.
            return cookie?.Split('.')[3] == clickId ? cookie : BuildFbc(request, clickId) ?? cookie;
        }

        return cookie ?? (QueryHelpers.ParseQuery(callingPage?.Query).GetValueOrDefault("fbclid") is [{ } pagesClickId, ..] ? BuildFbc(request, pagesClickId) : null);
    }

    private static string? BuildFbc(HttpRequest request, string clickId)
    {
        var now = (request.HttpContext.RequestServices?.GetService<TimeProvider>() ?? TimeProvider.System).GetUtcNow();
        var fbc = string.Create(CultureInfo.InvariantCulture, $"fb.1.{now.ToUnixTimeMilliseconds()}.{clickId}");
        return BrowserId.IsValidFbc(fbc) ? fbc : null;
    }

    // Copying the bytes drops an IPv6 zone.
    private static string? Spell(IPAddress? address) =>
        address is null ? null : (address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : new IPAddress(address.GetAddressBytes())).ToString();
}
