using System.Globalization;
using MetaCapi.Parsing;
using MetaCapi.Tests.Normalization;

namespace MetaCapi.Tests.Parsing;

public class ParsingPropertyTests
{
    [Fact]
    public void The_ISO_fast_path_agrees_with_the_general_path()
    {
        foreach (var text in RandomText.Near(50_000, "2026-03-02", "2024-02-29T23:59:59Z", "0001-01-01 00:00:00.123456789-14:00", "9999-12-31T13:00:00+05:30"))
        {
            var fast = TimeText.Parse(text, Spelling.None, out var clock, out var offset);
            var general = TimeText.ParseGeneral(text, Spelling.None, isBirth: false, out var expectedClock, out var expectedOffset);
            Assert.Equal((text, general, expectedClock, expectedOffset), (text, fast, clock, offset));
        }
    }

    [Fact]
    public void The_plain_amount_fast_path_agrees_with_the_general_path()
    {
        foreach (var text in RandomText.Near(50_000, "0", "19.90", "1.234", "999999999999999999", "1234567890.1234567"))
        {
            var fast = AmountText.Parse(text, Spelling.None, out var amount);
            var general = AmountText.ParseGeneral(text, Spelling.None, out var expected);
            Assert.Equal((text, general, expected, expected.Scale), (text, fast, amount, amount.Scale));
        }
    }

    [Theory]
    [InlineData("O", Spelling.None)]
    [InlineData("R", Spelling.None)]
    [InlineData("u", Spelling.None)]
    [InlineData("F", Spelling.None)]
    [InlineData("yyyyMMddHHmmss", Spelling.None)]
    [InlineData("d.M.yy H:mm:ss", Spelling.None)]
    [InlineData("M/d/yyyy h:mm:ss tt", Spelling.MonthFirst)]
    [InlineData("dd/MM/yyyy HH:mm:ss", Spelling.DayFirst)]
    public void Times_that_the_framework_formats_are_read_back(string format, Spelling spelling)
    {
        var random = new Random(1);
        for (var i = 0; i < 2_000; i++)
        {
            var expected = new DateTime(1970, 1, 1).AddSeconds(random.Next());
            var reading = TimeText.Parse(expected.ToString(format, CultureInfo.InvariantCulture), spelling, out var clock, out _);
            Assert.Equal((Reading.Ok, expected), (reading, clock));
        }
    }

    [Theory]
    [InlineData("en-US")]
    [InlineData("en-IN")]
    [InlineData("de-DE")]
    [InlineData("de-CH")]
    [InlineData("fr-FR")]
    [InlineData("nl-NL")]
    [InlineData("pt-BR")]
    [InlineData("sv-SE")]
    [InlineData("pl-PL")]
    [InlineData("tr-TR")]
    [InlineData("ja-JP")]
    public void Amounts_that_the_framework_formats_are_read_back(string culture)
    {
        var random = new Random(1);
        for (var i = 0; i < 2_000; i++)
        {
            var expected = (random.NextInt64(-1L << 40, 1L << 40) >> random.Next(40)) / 100m;
            var reading = AmountText.Parse(expected.ToString("C2", CultureInfo.GetCultureInfo(culture)), Spelling.None, out var amount);
            Assert.Equal((Reading.Ok, expected), (reading, amount));
        }
    }
}
