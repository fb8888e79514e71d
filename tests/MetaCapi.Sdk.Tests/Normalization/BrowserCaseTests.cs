using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

public class BrowserCaseTests
{
    [Theory]
    [InlineData("203.0.113.7", "203.0.113.7")]
    [InlineData(" 203.0.113.7:51234 ", "203.0.113.7")]
    [InlineData("::ffff:203.0.113.7", "203.0.113.7")]
    [InlineData("[::FFFF:cb00:7107]:443", "203.0.113.7")]
    [InlineData("2001:db8::7", "2001:db8::7")]
    [InlineData("[2001:DB8::7]:443", "2001:db8::7")]
    [InlineData("fe80::1%eth0", "fe80::1")]
    [InlineData("64:ff9b::203.0.113.7", "64:ff9b::203.0.113.7")]
    public void An_address_loses_its_port_and_wrapping(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ip", text));

    [Theory]
    [InlineData("203.0.113.7, 10.0.0.4")]
    [InlineData("fe80::1%eth0,10.0.0.4")]
    [InlineData("203.0.113")]
    [InlineData("203.0.113.256")]
    [InlineData("203.0.113.07")]
    [InlineData("203.0.113.7/24")]
    [InlineData("203.0.113.7:")]
    [InlineData("1")]
    [InlineData("0.0.0.0")]
    [InlineData("::")]
    [InlineData("1::2::3")]
    [InlineData("1:2:3:4:5:6:7")]
    [InlineData("2001:db8::12345")]
    [InlineData("unknown")]
    public void Anything_but_one_address_is_unusable(string text) =>
        Assert.Null(Field.Normalize("ip", text));

    [Theory]
    [InlineData("fb.1.1772452000000.AbC-d_9", true, false)]
    [InlineData("fb.1.1772452000000.AbC-d_9.AQAAAAAA", true, false)]
    [InlineData("fb.2.1772452000000.1116446470", true, true)]
    [InlineData("fb.1.1772452000000.1116446470.AQAAAAAA", true, true)]
    [InlineData("fb.1.1772452000000.1116446470.Bg", true, true)]
    [InlineData("fb.1.1772452000000.", false, false)]
    [InlineData("fb.1.1772452000000..AQAAAAAA", false, false)]
    [InlineData("fb.1.1772452000000.undefined", false, false)]
    [InlineData("fb.1.1772452000000.a b", false, false)]
    [InlineData("fb.1..123", false, false)]
    [InlineData("fb.1.now.123", false, false)]
    [InlineData("AbC-d_9", false, false)]
    public void Cookies_are_checked_for_their_shape(string text, bool isFbc, bool isFbp) =>
        Assert.Equal((isFbc, isFbp), (BrowserId.IsValidFbc(text), BrowserId.IsValidFbp(text)));
}
