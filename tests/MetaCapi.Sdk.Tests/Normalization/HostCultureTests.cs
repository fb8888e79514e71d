using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Tests.Normalization;

public class HostCultureTests
{
    [Theory]
    [InlineData("tr-TR")]
    [InlineData("de-DE")]
    [InlineData("th-TH")]
    public void The_culture_of_the_host_changes_nothing(string culture)
    {
        var original = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        try
        {
            Assert.Equal("iris", Field.Normalize("fn", "IRIS"));
            Assert.Equal("IÉ", Field.Upper("ié"));
            Assert.Equal("19970416", Field.Normalize("db", "16 APRIL 1997"));
            Assert.Equal((Reading.Ok, 1019.9m), (AmountText.Parse("inr 1,019.90", Spelling.None, out var amount), amount));
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }
}
