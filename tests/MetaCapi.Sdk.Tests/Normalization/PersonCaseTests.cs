using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

public class PersonCaseTests
{
    [Theory]
    [InlineData("\uFEFFAnn@Example.com\u200B\u00A0", "ann@example.com")]
    [InlineData("a@b.c", "a@b.c")]
    [InlineData("ZOE\u0301@BÜCHER.DE", "zoé@bücher.de")]
    [InlineData("a..b.@docomo.ne.jp", "a..b.@docomo.ne.jp")]
    [InlineData("R&D=1@example.com", "r&d=1@example.com")]
    [InlineData("用户@例子.中国", "用户@例子.中国")]
    public void An_email_is_trimmed_and_lowercased(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("em", text));

    [Theory]
    [InlineData("@example.com")]
    [InlineData("ann@example")]
    [InlineData("ann@.com")]
    [InlineData("ann@example..com")]
    [InlineData("ann@example.com.")]
    [InlineData("ann@@example.com")]
    [InlineData("a@example.com,b@example.com")]
    [InlineData("ann lee@example.com")]
    [InlineData("Ann <ann@example.com>")]
    [InlineData("mailto:ann@example.com")]
    [InlineData("zo�@example.com")]
    public void Anything_but_one_address_is_unusable(string text) =>
        Assert.Null(Field.Normalize("em", text));

    [Theory]
    [InlineData("İPEK", "i\u0307pek")]
    [InlineData("ΟΔΥΣΣΕΑΣ-ΝΙΚΟΣ", "οδυσσεαςνικος")]
    [InlineData("ДМИТРИЙ", "дмитрий")]
    [InlineData("\u110C\u1165\u11BC", "정")]
    [InlineData("Nguye\u0302\u0303n", "nguyễn")]
    [InlineData("STRAẞE", "straße")]
    [InlineData("OʼBrien", "obrien")]
    [InlineData("山田\u3000太郎", "山田太郎")]
    [InlineData("𠮷田", "𠮷田")]
    [InlineData("محـمد", "محمد")]
    [InlineData("สมศักดิ์", "สมศักดิ์")]
    [InlineData("Ann ❤\uFE0F", "ann")]
    [InlineData("Jo\u00ADhann", "johann")]
    [InlineData("Smith, Jr.", "smithjr")]
    [InlineData("John 3rd", "john3rd")]
    [InlineData("12345", null)]
    [InlineData("😀", null)]
    public void A_name_keeps_its_letters_in_any_script(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("fn", text));

    [Theory]
    [InlineData("Null", "null")]
    [InlineData("Na", "na")]
    [InlineData("NA", "na")]
    [InlineData("Nan", "nan")]
    [InlineData("Nil", "nil")]
    [InlineData("Blank", "blank")]
    [InlineData("Nullmeyer", "nullmeyer")]
    public void A_name_that_resembles_a_placeholder_is_kept(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ln", text));

    [Theory]
    [InlineData("n/a")]
    [InlineData(" N/A ")]
    [InlineData("n.a.")]
    [InlineData("#N/A")]
    [InlineData("#VALUE!")]
    [InlineData("NULL")]
    [InlineData("null")]
    [InlineData("(null)")]
    [InlineData("\\N")]
    [InlineData("None")]
    [InlineData("NaN")]
    [InlineData("undefined")]
    [InlineData("Unknown")]
    [InlineData("(not set)")]
    [InlineData("(blank)")]
    [InlineData("[object Object]")]
    [InlineData("-")]
    [InlineData("?")]
    public void A_placeholder_is_unusable_in_every_text_field(string text) =>
        Assert.All(["fn", "fi", "ct", "st", "zp", "country", "external_id", "em", "ph", "ge"], field => Assert.Null(Field.Normalize(field, text)));

    [Theory]
    [InlineData("Jean-Luc", "jeanl", "j")]
    [InlineData("E\u0301lodie", "élodi", "é")]
    [InlineData("Al", "al", "a")]
    [InlineData("𠮷田", "𠮷田", "𠮷")]
    public void Prefixes_count_code_points_of_the_normalized_name(string text, string five, string initial) =>
        Assert.Equal((five, initial), (Field.Normalize("f5first", text), Field.Normalize("fi", text)));

    [Theory]
    [InlineData("m", "m")]
    [InlineData("FEMALE", "f")]
    [InlineData("Mrs.", "f")]
    [InlineData("Mujer", "f")]
    [InlineData("MÄNNLICH", "m")]
    [InlineData("女", "f")]
    [InlineData("1", null)]
    [InlineData("x", null)]
    [InlineData("non-binary", null)]
    [InlineData("mostly", null)]
    public void Gender_is_read_from_whole_words(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("ge", text));

    [Theory]
    [InlineData("Cust 00\u000942", "cust0042")]
    [InlineData("gid://Shop/Customer/7", "gid://shop/customer/7")]
    [InlineData("KÜ-1", "kü-1")]
    [InlineData("0", null)]
    [InlineData("10", "10")]
    [InlineData("NA-1", "na-1")]
    [InlineData("NA", null)]
    [InlineData("00000000-0000-0000-0000-000000000000", null)]
    public void An_external_id_loses_only_case_and_white_space(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("external_id", text));

    [Theory]
    [InlineData("1997-02-16T23:30:00-08:00", "19970216")]
    [InlineData("Feb 16, 1997", "19970216")]
    [InlineData("16/2/97", "19970216")]
    [InlineData("2/16/55", "19550216")]
    [InlineData("2/16/05", null)]
    [InlineData("04/04/1997", "19970404")]
    [InlineData("1997年2月16日", "19970216")]
    [InlineData("1900-01-01", "19000101")]
    [InlineData("1899-12-31", null)]
    [InlineData("9999-12-31", null)]
    [InlineData("0000-00-00", null)]
    [InlineData("1997", null)]
    public void A_birth_date_is_taken_as_written(string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize("db", text));

    [Theory]
    [InlineData(Spelling.DayFirst, "19970403")]
    [InlineData(Spelling.MonthFirst, "19970304")]
    public void The_spelling_settles_a_birth_date(Spelling spelling, string expected) =>
        Assert.Equal(expected, Field.Run("03/04/1997", destination => BirthDate.Normalize("03/04/1997", spelling, destination)));

    [Theory]
    [InlineData("dobd", "7", "07")]
    [InlineData("dobd", "31.0", "31")]
    [InlineData("dobd", "32", null)]
    [InlineData("dobd", "0", null)]
    [InlineData("dobm", " 2 ", "02")]
    [InlineData("dobm", "February", "02")]
    [InlineData("dobm", "13", null)]
    [InlineData("doby", "1997", "1997")]
    [InlineData("doby", "97", null)]
    [InlineData("doby", "1997x", null)]
    public void Parts_of_a_birth_date_are_padded_and_checked(string field, string text, string? expected) =>
        Assert.Equal(expected, Field.Normalize(field, text));
}
