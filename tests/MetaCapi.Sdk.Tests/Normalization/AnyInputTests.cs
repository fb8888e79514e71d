using MetaCapi.Normalization;
using MetaCapi.Parsing;

namespace MetaCapi.Tests.Normalization;

public class AnyInputTests
{
    private static readonly Country[] Countries = [default, Country.Parse("US"), Country.Parse("BR")];

    private static readonly string[] Samples =
    [
        "", "Ann@Example.com", "ZOE\u0301@bücher.de", "+1 (650) 555-0143 ext. 1", "0 21 11 96123-4567", "０９０-１２３４-５６７８", "1.65E+10", "ΝΙΚΟΣ", "Vale\u0323\u0301ry", "n/a", "Female",
        "Côte d’Ivoire", "US-CA", "New York", "02134-0001", "[::ffff:203.0.113.7]:80", "fe80::1%eth0", "fb.1.1772452000000.123.AQAAAAAA", "2026-03-02T13:00:00.5+01:00",
        "Mon, 02 Mar 2026 1:00 PM GMT", "Mon Mar 2 13:00:00 2026", "1997年2月16日", "03/04/97", "9999-12-31 24:00", "19.90", "(R$ 1.234,56)", "1.5e3 eur",
    ];

    [Fact]
    public void No_text_throws_or_gives_invalid_UTF8()
    {
        foreach (var text in RandomText.Near(15_000, Samples))
        {
            Assert.All(Field.All, field => Assert.NotEqual("", Field.Normalize(field, text, "US")));
            RunAll(text, new byte[(text.Length * 12) + 128], new char[(text.Length * 4) + 16]);
        }
    }

    // The characters that grow the most, and the runs that a careless algorithm would take quadratic time over.
    [Theory]
    [InlineData("1")]
    [InlineData("1:")]
    [InlineData("İ")]
    [InlineData("\uFB2C")]
    [InlineData("\U0001D160")]
    [InlineData("\u1F82\u0390\u0344")]
    [InlineData("\u0301\u0323")]
    [InlineData("Σ'''''''")]
    public void Long_text_fits_the_promised_room(string unit)
    {
        var text = string.Concat(Enumerable.Repeat(unit, 32 * 1024 / unit.Length));

        Assert.Null(Record.Exception(() => RunAll(text, new byte[(text.Length * 12) + 128], new char[(text.Length * 4) + 16])));
    }

    [Fact]
    public void A_lone_surrogate_is_never_hashed()
    {
        Assert.Equal("ann", Field.Normalize("fn", "An\uD800n"));
        Assert.Null(Field.Normalize("em", "an\uD800n@example.com"));
        Assert.Null(Field.Normalize("external_id", "id\uDC00"));
        Assert.Equal("é\uD800", Field.Lower("E\u0301\uD800"));
    }

    [Fact]
    public void Nothing_is_allocated_after_warm_up()
    {
        string[] texts = [.. Samples, .. RandomText.Near(500, Samples), string.Concat(Enumerable.Repeat("E\u0301\u0323", 300))];
        var bytes = new byte[16 * 1024];
        var chars = new char[4 * 1024];

        // The best of a few rounds, since the shared pool drops its arrays when memory is short.
        var least = long.MaxValue;
        for (var round = 0; round < 4; round++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var text in texts)
            {
                RunAll(text, bytes, chars);
            }

            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Equal(0, least);
    }

    private static void RunAll(string text, byte[] bytes, char[] chars)
    {
        foreach (var field in Field.All)
        {
            foreach (var country in Countries.AsSpan(0, field is "ph" or "st" or "zp" ? Countries.Length : 1))
            {
                Field.Write(field, text, country, bytes);
            }
        }

        UnicodeText.Lower(text, chars);
        UnicodeText.Upper(text, chars);
        BrowserId.IsValidFbc(text);
        BrowserId.IsValidFbp(text);
        TimeText.Parse(text, Spelling.DayFirst, out _, out _);
        TimeText.Evidence(text);
        AmountText.Parse(text, Spelling.None, out _);
        AmountText.Evidence(text);
    }
}
