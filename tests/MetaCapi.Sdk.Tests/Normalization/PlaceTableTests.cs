using System.Text;
using MetaCapi.Normalization;

namespace MetaCapi.Tests.Normalization;

public class PlaceTableTests
{
    [Fact]
    public void Every_country_name_is_found() => AssertFound("country", PlaceTable.CountryNames, codes: 249 + 3);

    [Fact]
    public void Every_state_name_is_found() => AssertFound("st", PlaceTable.StateNames, codes: 50 + 1 + 6 + 3);

    [Fact]
    public void Every_province_name_is_found() => AssertFound("st", PlaceTable.ProvinceNames, codes: 13);

    private static void AssertFound(string field, ReadOnlySpan<byte> table, int codes)
    {
        var lines = Encoding.UTF8.GetString(table).Split('\n');

        Assert.Equal(codes, lines.DistinctBy(line => line[..2]).Count());
        Assert.All(lines, line => Assert.Equal(line[..2], Field.Normalize(field, line[3..])));
    }
}
