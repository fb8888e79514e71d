using System.Globalization;

namespace MetaCapi.Tests;

public class InvariantModeTests
{
    [Fact]
    public void The_linked_tests_run_without_ICU()
    {
        Assert.Equal([CultureInfo.InvariantCulture], CultureInfo.GetCultures(CultureTypes.AllCultures));
        Assert.Throws<CultureNotFoundException>(() => CultureInfo.GetCultureInfo("tr-TR"));
    }
}
