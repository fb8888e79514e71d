using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

public class UnicodeCaseTests
{
    [Theory]
    [InlineData("Iris", "iris", "IRIS")]
    [InlineData("İı", "i\u0307ı", "İI")]
    [InlineData("I\u0307", "i\u0307", "İ")]
    [InlineData("Straße", "straße", "STRASSE")]
    [InlineData("ΣΑΣ Σ ΑΣ.Α ΑΣ.", "σας σ ασ.α ας.", "ΣΑΣ Σ ΑΣ.Α ΑΣ.")]
    [InlineData("ǅﬁ", "ǆﬁ", "ǄFI")]
    [InlineData("\u212B", "å", "Å")]
    [InlineData("a\u0302\u0323", "ậ", "Ậ")]
    [InlineData("\u0958", "क\u093C", "क\u093C")]
    [InlineData("𐐀𐐨", "𐐨𐐨", "𐐀𐐀")]
    public void Case_changes_by_the_full_default_mapping_after_NFC(string text, string lower, string upper) =>
        Assert.Equal((lower, upper), (Field.Lower(text), Field.Upper(text)));

    [Theory]
    [InlineData("\uFEFF\u00A0a b\u200B\u000D\u000A", "a b")]
    [InlineData("\u3000", "")]
    [InlineData("", "")]
    public void Trimming_drops_invisible_characters_too(string text, string expected) =>
        Assert.Equal(expected, UnicodeText.Trim(text).ToString());

    [Theory]
    [InlineData("7", 7)]
    [InlineData("７", 7)]
    [InlineData("٧", 7)]
    [InlineData("७", 7)]
    [InlineData("²", -1)]
    [InlineData("七", -1)]
    [InlineData("a", -1)]
    public void Only_decimal_digits_have_a_value(string digit, int expected) =>
        Assert.Equal(expected, Digits.Value(digit[0]));
}
