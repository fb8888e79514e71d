using MetaCapi.Etl.Tests.Sources;
using MetaCapi.Jobs.Gates;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class GateTests : IDisposable
{
    private readonly JobRig _rig = new();

    [Theory]
    [InlineData("quality: [{column: v, rule: not_null}]", "a;;b; ", "rows 2, 4")]
    [InlineData("quality: [{column: V, rule: unique}]", "a;;;A;a", "row 5")]
    [InlineData("quality: [{column: [v, total], rule: unique}]", "a;b;b", "row 3")]
    [InlineData("quality: [{column: v, rule: range, min: 0, max: 9.5}]", "0;9.5;9.51;-1;x;;$3", "rows 3, 4, 5")]
    [InlineData("quality: [{column: v, rule: range, min: 2026-03-01}]", "2026-03-01;2026-03-01T00:30:00+01:00;5", "rows 2, 3")]
    [InlineData("quality: [{column: v, rule: pattern, pattern: '^\\d{5}$'}]", "00501;501;", "row 2")]
    [InlineData("quality: [{column: v, rule: one_of, values: [NO, 007]}]", "NO;007;7;no", "rows 3, 4")]
    [InlineData("schema: [{name: v, type: integer}]", "1;1.5;;x", "rows 2, 4")]
    [InlineData("schema: [{name: v, type: number}]", "1.5;x", "row 2")]
    [InlineData("schema: [{name: v, type: boolean}]", "yes;0;maybe", "row 3")]
    [InlineData("schema: [{name: v, type: timestamp}]", "2026-03-01 10:00;1772452800;03/04/2026;soon", "row 4")]
    [InlineData("schema: [{name: v, type: json}]", "[1];[1", "row 2")]
    [InlineData("schema: [{name: v, type: string, nullable: false}]", "a;;;;;;", "rows 2, 3, 4, 5, 6 and more")]
    public async Task A_broken_rule_ends_the_job_before_anything_is_sent(string rule, string values, string rows)
    {
        _rig.Folder.Write("orders.csv", "v," + OrderColumns + string.Concat(values.Split(';').Select((value, i) => $"{value},{Order($"{i}")}")));

        var message = await _rig.FailureAsync($"source: orders.csv\n{rule}{Tail}");

        Assert.Matches(@"^job.yaml\(2,\d+\): error CAPI205: '[vV]'", message);
        Assert.EndsWith($" rows: {rows}.", message);
    }

    [Fact]
    public async Task The_very_last_row_can_stop_the_job()
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Tables.Repeat(5000, i => Order($"{i}")) + Order("1"));

        Assert.Equal(
            "job.yaml(2,12): error CAPI205: 'id' must be unique, but is not in 1 of 5,001 rows: row 5001.",
            await _rig.FailureAsync("source: orders.csv\nquality: [{column: id, rule: unique}]" + Tail));
    }

    [Fact]
    public async Task A_warning_is_a_note_and_a_malformed_row_fails_alone()
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Order("1") + "ragged\n" + Order("2", total: 500));

        var summary = await _rig.RunAsync("source: orders.csv\nquality: [{column: total, rule: range, max: 99, severity: warning}, {column: id, rule: not_null}]" + Tail);

        Assert.Equal((2, 1), (summary.Total.EventsReceived, summary.Total.EventsFailed));
        Assert.Equal("job.yaml(2,12): warning CAPI205: 'total' must be in its range, but is not in 1 of 3 rows: row 3.", _rig.Short(Assert.Single(summary.Notes)));
    }

    [Fact]
    public async Task A_column_that_is_not_there_is_located() => Assert.Equal(
        "job.yaml(2,17): error CAPI004: There is no column 'totl'. Did you mean 'total'?",
        await _rig.FailureAsync("source: orders.csv\nschema: [{name: totl}]" + Tail));

    [Fact]
    public void Rows_come_back_from_the_spool_as_they_went_in()
    {
        const string Sql = "SELECT 'é😀' AS a, NULL AS b, -7 AS c, -1.50 AS d, true AS e, TIMESTAMPTZ '2026-03-02 13:00:00+01' AS f, "
            + "TIMESTAMP '2026-03-02 13:00:00' AS g, DATE '2026-03-02' AS h, {x: 1} AS i, '19,90' AS j, repeat('y', 9000) AS k FROM input";
        using var source = TableTransform.FromSql(Sql).Apply(Tables.Open("a,b\n1,2\n"));
        using var spool = new RowSpool(source.Columns);

        spool.Write(source);

        var row = spool.Read().First();
        Assert.Equal("é😀||-7|-1.50|True|2026-03-02 12:00:00Z|2026-03-02T13:00:00|2026-03-02T00:00:00|{\"x\":1}|19,90|" + new string('y', 9000), Tables.Show(row));
        Assert.Equal((CellKind.Date, Spelling.DecimalComma), (row[7].Kind, row[9].Spelling));
    }

    public void Dispose() => _rig.Dispose();
}
