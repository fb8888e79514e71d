using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>Meta's download of leads writes <c>p:</c> before a phone number and <c>z:</c> before a postal code.</summary>
public class LeadDownloadTests
{
    [Theory]
    [InlineData("zp", "z:02134", null, "02134")]
    [InlineData("zp", "z:02134", "US", "02134")]
    [InlineData("zp", " Z: 02134-0001", null, "02134")]
    [InlineData("zp", "z:2134.0", "US", "02134")]
    [InlineData("zp", "z:K1A 0B1", "CA", "k1a0b1")]
    [InlineData("zp", "z:ZE1 0AA", "GB", "ze10aa")]
    [InlineData("zp", "ZE1 0AA", "GB", "ze10aa")]
    [InlineData("zp", "z:", null, null)]
    [InlineData("ph", "p:+16175550143", null, "16175550143")]
    [InlineData("ph", "p:+16175550143", "DE", "16175550143")]
    [InlineData("ph", "p:6175550143", "US", "16175550143")]
    [InlineData("ph", "p:6175550143.0", "US", "16175550143")]
    [InlineData("ph", "p:+16175550143.0", null, "16175550143")]
    [InlineData("ph", "p:", null, null)]
    public void The_prefix_is_dropped(string field, string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize(field, text, country));

    [Fact]
    public void Scientific_notation_is_recognized_after_the_prefix() => Assert.True(PhoneNumber.IsScientificNotation("p:1.65056E+10"));
}
