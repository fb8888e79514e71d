using MetaCapi.Etl.Tests.Jobs;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>SQL reads a point as a decimal point, whatever the mapping's culture says.</summary>
public sealed class SqlCultureTests : IDisposable
{
    private const string German = Mapping + "\nsettings: {culture: de-DE}";

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData(German, "1.234;5", "v::DECIMAL(18, 3)", "5")]
    [InlineData(German, "-12.000;5", "TRY_CAST(v AS DOUBLE)", "5")]
    [InlineData(German, "1.234;5", "coalesce(v, total)::INT", "5")]
    [InlineData(Mapping, "1.234;19,90;5", "coalesce(TRY_CAST(v AS DECIMAL(18, 3)), 7)", "7 5")]
    [InlineData(German, "1.234;19,90", "replace(replace(v, ''.'', ''''), '','', ''.'')::DECIMAL(18, 1)", "1234 19.9")]
    [InlineData(German, "1.234;5", "v", "1234 5")]
    [InlineData(German, "0.250;19.9", "v::DECIMAL(18, 2)", "0.25 19.9")]
    [InlineData(Mapping, "1.230;5", "v::DECIMAL(18, 2)", "1.23 5")]
    public async Task A_cast_never_takes_thousands_for_a_fraction(string mapping, string values, string total, string sent)
    {
        _rig.WriteColumn(mapping, values);

        var summary = await _rig.RunAsync($"source: orders.csv\ntransforms: {{sql: 'SELECT * REPLACE ({total} AS total) FROM input'}}{Tail}");

        Assert.Equal(sent.Split(' ').Select(value => decimal.Parse(value, System.Globalization.CultureInfo.InvariantCulture)), Values());
        Assert.Equal(values.Split(';').Length - sent.Split(' ').Length, summary.Total.EventsFailed);
    }

    [Theory]
    [InlineData(German, "1.234", true)]
    [InlineData(German, "19.9", false)]
    [InlineData(Mapping, "1.234", false)]
    public async Task A_fraction_that_the_query_turns_into_text_is_pointed_out(string mapping, string number, bool isNoted)
    {
        _rig.Folder.Write("m.capi.yaml", mapping);
        _rig.Folder.Write("o.jsonl", $$$"""{"id":"1","email":"a@example.com","at":"{{{Time(0)}}}","c":{"p":{{{number}}}}}""");

        var summary = await _rig.RunAsync($"source: o.jsonl\ntransforms: {{sql: 'SELECT *, c->>''p'' AS total FROM input'}}{Tail}");

        Assert.Equal(isNoted, summary.Notes.Any(note => note.Contains("'total' has text such as 1.234")));
    }

    [Theory]
    [InlineData("v::DECIMAL(18, 2)", "A value of 'v' cannot be converted")]
    [InlineData("strptime(v, ''%d.%m.%Y'')", "try_strptime")]
    public async Task A_failed_conversion_names_its_place_or_its_fix_and_no_value(string total, string expected)
    {
        _rig.WriteColumn(Mapping, "Erika");

        var failure = await _rig.FailureAsync($"source: orders.csv\ntransforms: {{sql: 'SELECT * REPLACE ({total} AS total) FROM input'}}{Tail}");

        Assert.Contains(expected, failure);
        Assert.DoesNotContain("Erika", failure);
    }

    public void Dispose() => _rig.Dispose();

    private IEnumerable<decimal> Values() => _rig.Sandbox.Events.Select(stored => stored.Json.GetProperty("custom_data").GetProperty("value").GetDecimal());
}
