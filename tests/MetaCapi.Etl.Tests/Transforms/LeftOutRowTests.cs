using MetaCapi.Etl.Tests.Jobs;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>A row that fails before a transform can change what the transform makes of other rows.</summary>
public sealed class LeftOutRowTests : IDisposable
{
    private const string Lacks = "so totals and lookups are without them";

    private readonly JobRig _rig = new();

    public LeftOutRowTests() => _rig.Folder.Write(
        "other.jsonl", """{"email":"user002@example.com","n":1}""" + "\n" + """{"email":"user001@example.com","n":""" + "\n" + """{"email":"x","n":3}""");

    [Theory]
    [InlineData("FROM input ANTI JOIN other USING (email)")]
    [InlineData("FROM input WHERE email NOT IN (SELECT email FROM other)")]
    [InlineData("FROM input WHERE email <> ALL (SELECT email FROM other)")]
    [InlineData("FROM input i WHERE NOT EXISTS (FROM other o WHERE o.email = i.email)")]
    [InlineData("FROM input WHERE email IN (SELECT email FROM input EXCEPT SELECT email FROM other)")]
    [InlineData("SELECT i.* FROM input i LEFT JOIN other o ON o.email = i.email WHERE o.email IS NULL")]
    [InlineData("SELECT i.* FROM other o RIGHT JOIN input i ON o.email = i.email WHERE coalesce(o.n, 0) = 0")]
    [InlineData("FROM input i WHERE (SELECT count(*) FROM other o WHERE o.email = i.email) = 0")]
    [InlineData("WITH a AS (FROM other), b AS (SELECT email FROM a) FROM input ANTI JOIN b USING (email)")]
    public async Task A_bad_row_in_a_list_of_exclusions_stops_the_job(string sql)
    {
        var failure = await _rig.FailureAsync(JobWith($"sql: '{sql}'"));

        Assert.Contains("leaves out rows by the table 'other'", failure);
        Assert.Contains("other.jsonl, line 2", failure);
        Assert.DoesNotContain("user001", failure);
    }

    [Fact]
    public async Task It_does_so_when_an_earlier_transform_has_read_the_table()
    {
        var job = JobWith("sql: 'FROM input SEMI JOIN other USING (email)'", "sql: 'FROM input ANTI JOIN other USING (email)'");

        Assert.Contains("leaves out rows by the table 'other'", await _rig.FailureAsync(job));
    }

    [Theory]
    [InlineData("sql: 'FROM input JOIN other USING (email) WHERE coalesce(n, 0) > 0'", 1)]
    [InlineData("sql: 'FROM input LEFT JOIN other USING (email)'", 3)]
    [InlineData("sql: 'FROM input WHERE email IN (SELECT email FROM other)'", 1)]
    [InlineData("sql: 'SELECT *, (SELECT sum(n) FROM other) AS n FROM input'", 3)]
    [InlineData("function_path: look.cs", 3)]
    public async Task Any_other_lookup_goes_on_and_says_what_it_lacks(string transform, int received)
    {
        _rig.Folder.Write("look.cs", """
            public static class Look
            {
                public static Dictionary<string, object?> ApplyTransform(Dictionary<string, object?> row, List<Dictionary<string, object?>> other) => row;
            }
            """);

        var summary = await _rig.RunAsync(JobWith(transform));

        Assert.Equal((received, 1), (summary.Total.EventsReceived, summary.Total.EventsFailed));
        Assert.Contains(summary.Notes, note => note.Contains(Lacks));
    }

    [Theory]
    [InlineData("SELECT * REPLACE (sum(total::INT) OVER () AS total) FROM input", true)]
    [InlineData("FROM input WHERE total::INT > 0", false)]
    public async Task A_bad_row_of_the_input_matters_to_others_only_if_rows_are_combined(string sql, bool matters)
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Order("1") + Order("2", total: "5,6,7") + Order("3"));

        var summary = await _rig.RunAsync($"source: orders.csv\ntransforms: {{sql: '{sql}'}}{Tail}");

        Assert.Equal((2, matters), (summary.Total.EventsReceived, summary.Notes.Any(note => note.Contains(Lacks))));
    }

    [Fact]
    public async Task An_empty_table_is_named()
    {
        _rig.Folder.Write("other.jsonl", "");

        var summary = await _rig.RunAsync(JobWith("sql: 'FROM input ANTI JOIN other USING (email)'"));

        Assert.Contains(summary.Notes, note => note.Contains("The table 'other' has no rows."));
    }

    public void Dispose() => _rig.Dispose();

    private static string JobWith(params string[] transforms) =>
        $"source: orders.csv\ntables: {{other: other.jsonl}}\ntransforms: [{string.Join(", ", transforms.Select(each => $"{{{each}}}"))}]{Tail}";
}
