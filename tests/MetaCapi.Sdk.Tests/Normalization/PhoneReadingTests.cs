using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

/// <summary>Digits that could be read in more than one way, or in none.</summary>
public class PhoneReadingTests
{
    [Theory]
    [InlineData("4915123456789", "DE")]
    [InlineData("492211234567", "DE")]
    [InlineData("4921123456", "DE")]
    [InlineData("49123456789", "DE")]
    [InlineData("494911234567", "DE")]
    [InlineData("4352212345", "AT")]
    [InlineData("62211234567", "ID")]
    [InlineData("3902123456", "IT")]
    [InlineData("5555991234567", "BR")]
    [InlineData("5491123456789", "AR")]
    [InlineData("77012345678", "KZ")]
    [InlineData("3361234567", "FR")]
    [InlineData("447700900123", "DE")]
    [InlineData("16175550143", "DE")]
    [InlineData("16175550143", "BR")]
    [InlineData("15512345678", "MX")]
    [InlineData("4915123456789", "AT")]
    [InlineData("33612345678", "IT")]
    [InlineData("18605550143", "IN")]
    [InlineData("6591234567", "FR")]
    [InlineData("4532123456", "GB")]
    public void A_number_in_Metas_form_is_unchanged(string text, string country) =>
        Assert.Equal(text, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("0491 1234567", "DE", "494911234567")]
    [InlineData("04921 123456", "DE", "494921123456")]
    [InlineData("9123456789", "IN", "919123456789")]
    [InlineData("9111234567", "IN", "919111234567")]
    [InlineData("3931234567", "IT", "393931234567")]
    [InlineData("55991234567", "BR", "5555991234567")]
    [InlineData("5532201234", "BR", "555532201234")]
    [InlineData("7012345678", "KZ", "77012345678")]
    [InlineData("47123456", "NO", "4747123456")]
    [InlineData("65123456", "SG", "6565123456")]
    [InlineData("481234567", "PL", "48481234567")]
    [InlineData("48 341 23 45", "PL", "48483412345")]
    [InlineData("272258436", "ZA", "27272258436")]
    [InlineData("390 212 3456", "IT", "393902123456")]
    public void A_national_number_that_starts_like_its_calling_code_gets_the_code(string text, string country, string expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("15123456789", "DE", "4915123456789")]
    [InlineData("13123456789", "CN", "8613123456789")]
    [InlineData("84951234567", "RU", "74951234567")]
    [InlineData("6465550143", "US", "16465550143")]
    public void A_national_number_that_looks_like_a_foreign_one_stays_national(string text, string country, string expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("5215512345678", "MX")]
    [InlineData("5215512345678", "US")]
    [InlineData("5215512345678", "DE")]
    [InlineData("5215512345678", null)]
    [InlineData("+52 1 55 1234 5678", "MX")]
    [InlineData("+52 1 55 1234 5678", null)]
    [InlineData("011 52 1 55 1234 5678", "US")]
    [InlineData("00 52 1 55 1234 5678", null)]
    [InlineData("55 1234 5678", "MX")]
    [InlineData("044 55 1234 5678", "MX")]
    [InlineData("045 55 1234 5678", "MX")]
    [InlineData("01 55 1234 5678", "MX")]
    [InlineData("52 044 55 1234 5678", "MX")]
    [InlineData("+52 044 55 1234 5678", null)]
    [InlineData("+52 045 55 1234 5678", "US")]
    [InlineData("+52 (01) 55 1234 5678", null)]
    public void Mexicos_retired_prefixes_are_dropped(string text, string? country) =>
        Assert.Equal("525512345678", Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("+54 9 11 2345 6789", null, "5491123456789")]
    [InlineData("+54 11 15 2345 6789", null, "5491123456789")]
    [InlineData("+54 9 11 15 2345 6789", null, "5491123456789")]
    [InlineData("+54 9 011 2345 6789", "AR", "5491123456789")]
    [InlineData("54 11 15 2345 6789", "AR", "5491123456789")]
    [InlineData("9 11 2345 6789", "AR", "5491123456789")]
    [InlineData("11 15 2345 6789", "AR", "5491123456789")]
    [InlineData("011 2345 6789", "AR", "541123456789")]
    [InlineData("+55 011 96123-4567", null, "5511961234567")]
    [InlineData("+55 0 21 11 96123-4567", "US", "5511961234567")]
    [InlineData("55 011 96123-4567", "BR", "5511961234567")]
    [InlineData("+49 (0)30 1234567", null, "49301234567")]
    [InlineData("49 (0)30 1234567", "DE", "49301234567")]
    [InlineData("49 (0)30 1234567", "US", "49301234567")]
    [InlineData("49 (0)30 1234567", null, "49301234567")]
    public void A_prefix_after_the_calling_code_is_read_as_at_home(string text, string? country, string expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("030 1234567", "US")]
    [InlineData("123-456-7890", "US")]
    [InlineData("1234567890", "CA")]
    [InlineData("1 (123) 456-7890", "US")]
    [InlineData("011 555 0143", "US")]
    [InlineData("+1 030 123 4567", null)]
    [InlineData("+1 123 456 7890", "GB")]
    [InlineData("+1 617 555 014", null)]
    [InlineData("555-0143", "CA")]
    [InlineData("06123 456789", "GB")]
    [InlineData("+44 4123 456789", null)]
    [InlineData("123 456 789", "ES")]
    [InlineData("012 345 678", "ES")]
    [InlineData("+33 00 12 34 56 78", null)]
    [InlineData("012 345 6789", "MX")]
    [InlineData("15 2345 6789", "AR")]
    [InlineData("2345 6789", "IN")]
    public void A_number_that_cannot_exist_is_unusable(string text, string? country) =>
        Assert.Null(Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("(617) 555-0143", "US", "16175550143")]
    [InlineData("555-555-0100", "US", "15555550100")]
    [InlineData("555-123-4567", "US", "15551234567")]
    [InlineData("(299) 555-0143", "US", "12995550143")]
    [InlineData("07700 900123", "GB", "447700900123")]
    [InlineData("01632 960123", "GB", "441632960123")]
    [InlineData("0491 570 156", "AU", "61491570156")]
    [InlineData("+49 123 456789", "DE", "49123456789")]
    [InlineData("0123 4567", "DE", "491234567")]
    [InlineData("0141 23456789", "DE", "4914123456789")]
    [InlineData("+225 07 12 34 56", null, "22507123456")]
    [InlineData("+33 6 12 34 56 78 9", "FR", "336123456789")]
    public void An_unassigned_or_fictional_number_is_usable(string text, string? country, string expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("(617) 555-0143", null, "6175550143", true)]
    [InlineData("6175550143", null, "6175550143", true)]
    [InlineData("p:6175550143", null, "6175550143", true)]
    [InlineData("(646) 555-0143", null, "6465550143", true)]
    [InlineData("646.555.0143 x2", null, "6465550143", true)]
    [InlineData("07700 900123", null, "7700900123", true)]
    [InlineData("7700900123", null, "7700900123", true)]
    [InlineData("030 1234567", null, "301234567", true)]
    [InlineData("044 55 1234 5678", null, "445512345678", true)]
    [InlineData("98765 43210", null, "9876543210", true)]
    [InlineData("(11) 96123-4567", null, "11961234567", true)]
    [InlineData("(617) 555-0143", "AQ", "6175550143", true)]
    [InlineData("(617) 555-0143", "US", "16175550143", false)]
    [InlineData("+1 617 555 0143", null, "16175550143", false)]
    [InlineData("001 617 555 0143", null, "16175550143", false)]
    [InlineData("1 (617) 555-0143", null, "16175550143", false)]
    [InlineData("16175550143", null, "16175550143", false)]
    [InlineData("15555550100", null, "15555550100", false)]
    [InlineData("4915123456789", null, "4915123456789", false)]
    [InlineData("447700900123", null, "447700900123", false)]
    [InlineData("6591234567", null, "6591234567", false)]
    [InlineData("65 9123 4567", null, "6591234567", false)]
    [InlineData("0123", null, null, false)]
    public void The_caller_is_told_of_a_number_without_a_calling_code(string text, string? country, string? expected, bool expectedToLackCode)
    {
        var lacksCallingCode = false;

        var normalized = Field.Run(text, destination => PhoneNumber.Normalize(text, Country.Parse(country), destination, out lacksCallingCode));

        Assert.Equal((expected, expectedToLackCode), (normalized, lacksCallingCode));
    }
}
