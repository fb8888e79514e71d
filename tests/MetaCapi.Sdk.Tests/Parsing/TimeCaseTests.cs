using System.Globalization;
using MetaCapi.Parsing;

namespace MetaCapi.Tests.Parsing;

public class TimeCaseTests
{
    [Theory]
    [InlineData("2026-03-02T13:00:00", "2026-03-02T13:00:00", null)]
    [InlineData("2026-03-02T13:00:00Z", "2026-03-02T13:00:00", 0)]
    [InlineData("2026-03-02t13:00:00z", "2026-03-02T13:00:00", 0)]
    [InlineData("2026-03-02T13:00:00.123456789-05:30", "2026-03-02T13:00:00.1234567", -330)]
    [InlineData(" 2026-03-02 13:00 ", "2026-03-02T13:00:00", null)]
    [InlineData("2026-03-02 13:00:00,5+01", "2026-03-02T13:00:00.5", 60)]
    [InlineData("2026-03-02 13:00:00 +0100", "2026-03-02T13:00:00", 60)]
    [InlineData("2026-03-02 13:00:00 UTC", "2026-03-02T13:00:00", 0)]
    [InlineData("2026-03-02 13:00:00 +0100 CET", "2026-03-02T13:00:00", 60)]
    [InlineData("2026-03-02T13:00:00+01:00[Europe/Berlin]", "2026-03-02T13:00:00", 60)]
    [InlineData("2026-03-01T24:00:00", "2026-03-02T00:00:00", null)]
    [InlineData("2026-03-02", "2026-03-02T00:00:00", null)]
    [InlineData("2026/3/2 1:00 PM", "2026-03-02T13:00:00", null)]
    [InlineData("2026. 3. 2.", "2026-03-02T00:00:00", null)]
    [InlineData("2026年3月2日 13:00", "2026-03-02T13:00:00", null)]
    [InlineData("20260302", "2026-03-02T00:00:00", null)]
    [InlineData("20260302130000", "2026-03-02T13:00:00", null)]
    [InlineData("20260302T130000Z", "2026-03-02T13:00:00", 0)]
    [InlineData("02.03.2026, 13:00", "2026-03-02T13:00:00", null)]
    [InlineData("2.3.26 13.00", "2026-03-02T13:00:00", null)]
    [InlineData("3/16/26 12:05 am", "2026-03-16T00:05:00", null)]
    [InlineData("16-03-2026 12:05 p.m.", "2026-03-16T12:05:00", null)]
    [InlineData("3/3/2026 1:00:00\u202FPM", "2026-03-03T13:00:00", null)]
    [InlineData("March 2nd, 2026 at 1pm", "2026-03-02T13:00:00", null)]
    [InlineData("2 Sept 2026", "2026-09-02", null)]
    [InlineData("02-MAR-26 01.00.00.000000 PM", "2026-03-02T13:00:00", null)]
    [InlineData("Mon, 02 Mar 2026 13:00:00 GMT", "2026-03-02T13:00:00", 0)]
    [InlineData("Monday, March 2, 2026", "2026-03-02T00:00:00", null)]
    [InlineData("Mon Mar 02 2026 13:00:00 GMT+0100 (Central European Standard Time)", "2026-03-02T13:00:00", 60)]
    [InlineData("Mon Mar  2 13:00:00 UTC 2026", "2026-03-02T13:00:00", 0)]
    [InlineData("02/Mar/2026:13:00:00 -0800", "2026-03-02T13:00:00", -480)]
    public void A_time_with_one_reading_is_read_whatever_the_spelling(string text, string expected, int? offsetMinutes)
    {
        foreach (var spelling in new[] { Spelling.None, Spelling.DayFirst, Spelling.MonthFirst })
        {
            Assert.Equal(Reading.Ok, TimeText.Parse(text, spelling, out var clock, out var offset));
            Assert.Equal(DateTime.Parse(expected, CultureInfo.InvariantCulture), clock);
            Assert.Equal(offsetMinutes, (int?)offset?.TotalMinutes);
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("yesterday")]
    [InlineData("1772452800")]
    [InlineData("1772452800000")]
    [InlineData("202603021300")]
    [InlineData("2026")]
    [InlineData("46083.5")]
    [InlineData("20260302.5")]
    [InlineData("2026-03")]
    [InlineData("March 2026")]
    [InlineData("2026-02-29")]
    [InlineData("2026-13-01")]
    [InlineData("2026-03/02")]
    [InlineData("13/13/2026")]
    [InlineData("03.16.2026")]
    [InlineData("13:00")]
    [InlineData("2026-03-02T")]
    [InlineData("2026-03-02 13")]
    [InlineData("2026-03-02 25:00")]
    [InlineData("2026-03-02 13:60")]
    [InlineData("2026-03-02 13:00 PM")]
    [InlineData("2026-03-02T13:00:00+15:00")]
    [InlineData("2026-03-02T13:00:00 CST")]
    [InlineData("2026-03-02T13:00:00Zx")]
    [InlineData("9999-12-31T24:00:00")]
    public void Other_text_is_invalid(string text) =>
        Assert.Equal(Reading.Invalid, TimeText.Parse(text, Spelling.DayFirst, out _, out _));

    [Theory]
    [InlineData(Spelling.None, 0)]
    [InlineData(Spelling.DecimalComma, 0)]
    [InlineData(Spelling.DayFirst | Spelling.MonthFirst, 0)]
    [InlineData(Spelling.DayFirst | Spelling.DecimalComma, 4)]
    [InlineData(Spelling.MonthFirst, 3)]
    public void Two_readings_need_a_spelling(Spelling spelling, int month)
    {
        var reading = TimeText.Parse("03/04/2026 10:00", spelling, out var clock, out _);

        Assert.Equal(month == 0 ? (Reading.Ambiguous, default) : (Reading.Ok, new DateTime(2026, month, 7 - month, 10, 0, 0)), (reading, clock));
    }

    [Theory]
    [InlineData("16/03/2026", Spelling.DayFirst)]
    [InlineData("3-16-26 1:00 PM", Spelling.MonthFirst)]
    [InlineData("03/04/2026", Spelling.None)]
    [InlineData("03/03/2026", Spelling.None)]
    [InlineData("16.03.2026", Spelling.None)]
    [InlineData("16 Mar 2026", Spelling.None)]
    [InlineData("2026-03-16", Spelling.None)]
    [InlineData("31/02/2026", Spelling.None)]
    [InlineData("16/03/2026 apples", Spelling.None)]
    public void Only_a_date_that_could_have_been_ambiguous_is_evidence(string text, Spelling expected) =>
        Assert.Equal(expected, TimeText.Evidence(text));
}
