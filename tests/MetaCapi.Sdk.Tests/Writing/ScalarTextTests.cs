using System.Globalization;
using System.Text;
using System.Text.Json;
using MetaCapi.CompilerServices;

namespace MetaCapi.Tests.Writing;

public class ScalarTextTests
{
    [Fact]
    public void Amounts_equal_the_frameworks_text_without_trailing_zeros()
    {
        var random = new Random(1);
        long[] edges = [0, 1, 9, 10, 100, 9999, 10_000, 99_999_999, 100_000_000, uint.MaxValue, long.MaxValue];
        var numbers = edges.Concat(Enumerable.Range(0, 3000).Select(_ => random.NextInt64(1L << random.Next(1, 40)) * (random.Next(3) == 0 ? 100 : 1)));
        var buffer = new byte[CellText.LongestScalar];
        foreach (var number in numbers)
        {
            foreach (var scale in new byte[] { 0, 1, 2, 3, 6, 7, 8, 28 })
            {
                var amount = new decimal((int)number, (int)(number >> 32), hi: random.Next(16) / 15, isNegative: number != 0 && random.Next(8) == 0, scale);
                Assert.Equal(amount.ToString("0.############################", CultureInfo.InvariantCulture), Encoding.ASCII.GetString(buffer, 0, DecimalText.WriteDecimal(amount, buffer)));
            }
        }
    }

    [Fact]
    public void Whole_numbers_equal_the_frameworks_text()
    {
        var random = new Random(1);
        long[] edges = [long.MinValue, -1_000_000_000, -1, 0, 1, 9, 10, 999_999_999, 1_000_000_000, uint.MaxValue, uint.MaxValue + 1L, long.MaxValue];
        var buffer = new byte[CellText.LongestScalar];

        Assert.All(
            edges.Concat(Enumerable.Range(0, 3000).Select(_ => random.NextInt64(1L << 33))),
            number => Assert.Equal(number.ToString(CultureInfo.InvariantCulture), Encoding.ASCII.GetString(buffer, 0, DecimalText.WriteInteger(number, buffer))));
    }

    [Fact]
    public void The_mark_of_a_contact_is_seen_wherever_it_stands()
    {
        var buffer = new byte[70];
        for (var length = 1; length <= buffer.Length; length++)
        {
            var plain = new string('a', length);
            Assert.True(JsonText.TryCopyUnmarked(plain, buffer));
            for (var place = 0; place < length; place++)
            {
                Assert.DoesNotContain("@+%=\"é", mark => JsonText.TryCopyUnmarked(plain[..place] + mark + plain[(place + 1)..], buffer));
            }
        }
    }

    [Fact]
    public void Text_reads_back_the_same_wherever_a_special_character_stands()
    {
        var buffer = new byte[140 * JsonText.MostBytesPerChar];
        foreach (var special in "a\"\\\n\0\u001f\u007f\u0080é\u0122\u2028\u8041\uff5c")
        {
            for (var length = 1; length < 140; length += length < 70 ? 1 : 23)
            {
                for (var place = 0; place < length; place++)
                {
                    var text = string.Concat(Enumerable.Range(0, length).Select(i => i == place ? special : (char)('A' + (i % 26))));
                    byte[] json = [(byte)'"', .. buffer.AsSpan(0, JsonText.Write(text, buffer)), (byte)'"'];
                    Assert.Equal(text, JsonElement.Parse(json).GetString());
                }
            }
        }
    }
}
