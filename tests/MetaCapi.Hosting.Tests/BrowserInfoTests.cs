using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;

namespace MetaCapi.Hosting.Tests;

public sealed class BrowserInfoTests
{
    private const string OldClick = "fb.1.1772000000000.Old-Click_1";

    [Fact]
    public void A_request_gives_its_five_values_and_never_prints_them()
    {
        var request = Request("GET", "?email=a@example.com", "User-Agent: Mozilla/5.0", $"Cookie: _fbp=fb.1.1772000000000.42; _fbc={OldClick}", "X-Forwarded-For: 198.51.100.1");
        request.HttpContext.Connection.RemoteIpAddress = IPAddress.Parse("::ffff:203.0.113.7");

        var browser = request.GetBrowserInfo();

        Assert.Equal(
            ("203.0.113.7", "Mozilla/5.0", "https://shop.example.com/checkout", "fb.1.1772000000000.42", OldClick),
            (browser.ClientIpAddress, browser.ClientUserAgent, browser.EventSourceUrl, browser.Fbp, browser.Fbc));
        Assert.Equal("https://shop.example.com/checkout?email=a@example.com", request.GetBrowserInfo(keepQuery: true).EventSourceUrl);
        Assert.Equal("BrowserInfo", $"{browser}");
    }

    [Fact]
    public void What_is_missing_or_malformed_is_null()
    {
        Assert.Equal(new BrowserInfo(), new DefaultHttpContext().Request.GetBrowserInfo());
        Assert.True(Request("GET", "", "Cookie: _fbp=undefined; _fbc=fb.1.1772000000000.").GetBrowserInfo() is { Fbp: null, Fbc: null });
    }

    [Theory]
    [InlineData("?fbclid=AbC-d_9", "", "", "fb.1.1772452800000.AbC-d_9")]
    [InlineData("?fbclid=AbC-d_9&fbclid=other", OldClick, "", "fb.1.1772452800000.AbC-d_9")]
    [InlineData("?fbclid=Old-Click_1", OldClick, "", OldClick)]
    [InlineData("?fbclid=Old-Click_1", $"{OldClick}.AQAAAAAA", "", $"{OldClick}.AQAAAAAA")]
    [InlineData("?fbclid=", OldClick, "", OldClick)]
    [InlineData("?fbclid=undefined", "", "", null)]
    [InlineData("?fbclid=a%0Ab", "", "", null)]
    [InlineData("", "", "?fbclid=AbC-d_9", "fb.1.1772452800000.AbC-d_9")]
    [InlineData("", OldClick, "?fbclid=AbC-d_9", OldClick)]
    public void A_new_click_id_builds_fbc_and_a_known_one_keeps_its_cookie(string query, string cookie, string pagesQuery, string? fbc) =>
        Assert.Equal(fbc, Request("POST", query, $"Cookie: _fbc={cookie}", $"Referer: https://shop.example.com/cart{pagesQuery}").GetBrowserInfo().Fbc);

    [Theory]
    [InlineData("POST", "https://user:secret@shop.example.com/cart?coupon=1#top", "Accept: */*", "https://shop.example.com/cart")]
    [InlineData("GET", "https://shop.example.com/cart", "Sec-Fetch-Mode: cors", "https://shop.example.com/cart")]
    [InlineData("POST", "https://www.example.com/cart", "Sec-Fetch-Site: same-site", "https://www.example.com/cart")]
    [InlineData("GET", "https://shop.example.com/cart", "Sec-Fetch-Mode: navigate", "https://shop.example.com/checkout")]
    [InlineData("POST", "https://pay.example.net/done", "Sec-Fetch-Site: cross-site", "https://shop.example.com/checkout")]
    [InlineData("POST", "/cart", "Sec-Fetch-Site: same-origin", "https://shop.example.com/checkout")]
    public void A_form_or_script_of_this_site_gives_the_page_that_made_the_call(string method, string referer, string header, string url) =>
        Assert.Equal(url, Request(method, "", $"Referer: {referer}", header).GetBrowserInfo().EventSourceUrl);

    private static HttpRequest Request(string method, string query, params string[] headers)
    {
        var context = new DefaultHttpContext { RequestServices = new ServiceCollection().AddSingleton<TimeProvider>(new FakeTimeProvider(App.Start)).BuildServiceProvider() };
        var request = context.Request;
        (request.Method, request.Scheme, request.Host, request.Path, request.QueryString) = (method, "https", new("shop.example.com"), "/checkout", new(query));
        foreach (var header in headers.Select(header => header.Split(": ", 2)))
        {
            request.Headers[header[0]] = header[1];
        }

        return request;
    }
}
