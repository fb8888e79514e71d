using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Tests.Parsing;

public class AmountCaseTests
{
    [Theory]
    [InlineData("0", "0")]
    [InlineData("19.90", "19.90")]
    [InlineData("19,90", "19.90")]
    [InlineData("0.123", "0.123")]
    [InlineData("0,123", "0.123")]
    [InlineData(".500", "0.500")]
    [InlineData("12.", "12")]
    [InlineData("1234.567", "1234.567")]
    [InlineData("1,234.56", "1234.56")]
    [InlineData("1.234,56", "1234.56")]
    [InlineData("1.234.567", "1234567")]
    [InlineData("1 234", "1234")]
    [InlineData("1\u202F234,567\u00A0€", "1234.567")]
    [InlineData("CHF 1'234.50", "1234.50")]
    [InlineData("₹12,34,567.80", "1234567.80")]
    [InlineData("R$ 1.234,56", "1234.56")]
    [InlineData("$12.50 USD", "12.50")]
    [InlineData("12,50 $US", "12.50")]
    [InlineData("eur12", "12")]
    [InlineData("Rs.50/-", "50")]
    [InlineData("S/.50", "50")]
    [InlineData("$.50", "0.50")]
    [InlineData("12,- kr.", "12")]
    [InlineData("１２００円", "1200")]
    [InlineData("١٢٫٥", "12.5")]
    [InlineData("+5", "5")]
    [InlineData("-$5.25", "-5.25")]
    [InlineData("$−5.25", "-5.25")]
    [InlineData("5.25-", "-5.25")]
    [InlineData("($1,234.50)", "-1234.50")]
    [InlineData("-0", "0")]
    [InlineData("1.234E+3", "1234")]
    [InlineData("1,5e-2", "0.015")]
    [InlineData("12345678901234567.89", "12345678901234567.89")]
    [InlineData("79228162514264337593543950335", "79228162514264337593543950335")]
    public void An_amount_with_one_reading_is_read_exactly_whatever_the_spelling(string text, string expected)
    {
        foreach (var spelling in new[] { Spelling.None, Spelling.DecimalPoint, Spelling.DecimalComma })
        {
            Assert.Equal(Reading.Ok, AmountText.Parse(text, spelling, out var amount));
            Assert.Equal(expected, amount.ToString(CultureInfo.InvariantCulture));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData(".")]
    [InlineData("$")]
    [InlineData("NaN")]
    [InlineData("Infinity")]
    [InlineData("1.2.3")]
    [InlineData("1,23,4")]
    [InlineData("1,234.567,8")]
    [InlineData("12 34")]
    [InlineData("10-20")]
    [InlineData("2026-03-02")]
    [InlineData("--5")]
    [InlineData("(5")]
    [InlineData("(-5)")]
    [InlineData("5+")]
    [InlineData("5%")]
    [InlineData("5k")]
    [InlineData("5k€")]
    [InlineData("5 M$")]
    [InlineData("50¢")]
    [InlineData("10 off")]
    [InlineData("0x10")]
    [InlineData("1e")]
    [InlineData("1e29")]
    [InlineData("1e999999999999")]
    [InlineData("79228162514264337593543950336")]
    public void Other_text_is_invalid(string text) =>
        Assert.Equal(Reading.Invalid, AmountText.Parse(text, Spelling.DecimalPoint, out _));

    [Theory]
    [InlineData("1,234", "1234", "1.234")]
    [InlineData("1.234", "1.234", "1234")]
    [InlineData("-€999.000", "-999.000", "-999000")]
    public void Two_readings_need_a_spelling(string text, string byPoint, string byComma)
    {
        Assert.Equal(Reading.Ambiguous, AmountText.Parse(text, Spelling.DayFirst, out _));
        Assert.Equal(Reading.Ok, AmountText.Parse(text, Spelling.DecimalPoint, out var point));
        Assert.Equal(Reading.Ok, AmountText.Parse(text, Spelling.DecimalComma, out var comma));
        Assert.Equal((byPoint, byComma), (point.ToString(CultureInfo.InvariantCulture), comma.ToString(CultureInfo.InvariantCulture)));
    }

    [Theory]
    [InlineData("19.90", Spelling.DecimalPoint)]
    [InlineData("1,234,567", Spelling.DecimalPoint)]
    [InlineData("19,9 €", Spelling.DecimalComma)]
    [InlineData("1,234", Spelling.None)]
    [InlineData("1 234", Spelling.None)]
    [InlineData("12", Spelling.None)]
    [InlineData("16.03.2026", Spelling.None)]
    [InlineData("n/a", Spelling.None)]
    public void A_value_that_fits_one_decimal_mark_is_evidence(string text, Spelling expected) =>
        Assert.Equal(expected, AmountText.Evidence(text));
}
