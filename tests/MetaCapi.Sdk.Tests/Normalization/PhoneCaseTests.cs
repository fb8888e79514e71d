using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

public class PhoneCaseTests
{
    [Theory]
    [InlineData("tel:+1-202-555-0143;ext=7", null, "12025550143")]
    [InlineData("(+44) 20 7946 0958", "US", "442079460958")]
    [InlineData("'+12025550143", null, "12025550143")]
    [InlineData("\u202A+1 (202) 555‑0143\u202C", null, "12025550143")]
    [InlineData("202-555-0143x12", "US", "12025550143")]
    [InlineData("202-555-0143 (home)", "US", "12025550143")]
    [InlineData("202-555-0143, 202-555-0144", "US", "12025550143")]
    [InlineData("2025550143.0", "US", "12025550143")]
    [InlineData("030/901820", "DE", "4930901820")]
    [InlineData("٠١٠٠١٢٣٤٥٦٧", "EG", "201001234567")]
    [InlineData("090ー1234ー5678", "JP", "819012345678")]
    public void The_digits_are_found_in_the_text(string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("011 44 20 7946 0958", "US", "442079460958")]
    [InlineData("011 15-2345-6789", "AR", "5491123456789")]
    [InlineData("0 21 11 96123-4567", "BR", "5511961234567")]
    [InlineData("8 (812) 123-45-67", "RU", "78121234567")]
    [InlineData("812 123-45-67", "RU", "78121234567")]
    [InlineData("+39 02 1234 5678", null, "390212345678")]
    [InlineData("464-1234", "AG", "12684641234")]
    [InlineData("+0044 20 7946 0958", null, "442079460958")]
    public void Prefixes_follow_the_rules_of_the_country(string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("0044 20 7946 0958", "US", "442079460958")]
    [InlineData("447700900123", "US", "447700900123")]
    [InlineData("12025550143", "FR", "12025550143")]
    [InlineData("655550143", "US", null)]
    public void A_number_that_cannot_be_national_may_be_foreign(string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("07700 900123", null, "7700900123")]
    [InlineData("447700900123", "AQ", "447700900123")]
    public void Nothing_is_guessed_without_a_country(string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("555-0143", "US", null)]
    [InlineData("000-000-0000", "US", null)]
    [InlineData("+999 1234 5678", null, null)]
    [InlineData("+1 202 555 0143 0143 0143", null, null)]
    [InlineData("1-800-FLOWERS", "US", null)]
    [InlineData("+49 170 1234***", null, null)]
    [InlineData("+49 170 1234 XXX", null, null)]
    [InlineData("2025550143@example.com", "US", null)]
    [InlineData("1234567a9c0f1b6a831c399e26977266", null, null)]
    [InlineData("1,65055512E+10", null, null)]
    public void What_cannot_be_a_whole_number_is_unusable(string text, string? country, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ph", text, country));

    [Theory]
    [InlineData("1.65056E+10", true)]
    [InlineData(" 4,477e11 ", true)]
    [InlineData("2E+10", true)]
    [InlineData("2025550143 ext 1", false)]
    [InlineData("2025550143", false)]
    [InlineData("e", false)]
    public void Scientific_notation_is_recognized(string text, bool expected) =>
        Assert.Equal(expected, PhoneNumber.IsScientificNotation(text));
}
