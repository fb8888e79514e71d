using MetaCapi.Etl.Tests.Jobs;
using MetaCapi.Etl.Tests.Sources;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Transforms;

/// <summary>Transforms beside the rest of a job: its watermark, its mapping's zone and its mapping's columns.</summary>
public sealed class TransformJobTests : IDisposable
{
    private const string Feed = "source: {path: orders.csv, watermark: at}\ntables: {lines: orders.csv}\nstate: s.db\ntransforms:\n  - ";

    private readonly JobRig _rig = new();

    public static Dictionary<string, object?> Same(Dictionary<string, object?> row) => row;

    public static IEnumerable<Dictionary<string, object?>> All(IEnumerable<Dictionary<string, object?>> rows) => rows;

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("SELECT id, sum(total::INT) FROM input GROUP BY id")]
    [InlineData("FROM input LIMIT 3")]
    [InlineData("FROM input ORDER BY id OFFSET 3")]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY id) = 1")]
    [InlineData("SELECT DISTINCT ON (id) * FROM input")]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY id ORDER BY input.at) = 1")]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY id ORDER BY total DESC) = 1")]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY id ORDER BY input.at DESC) = 2")]
    [InlineData("FROM input QUALIFY row_number() OVER (ORDER BY input.at DESC) = 1")]
    [InlineData("SELECT *, row_number() OVER (PARTITION BY id ORDER BY input.at DESC) AS n FROM input")]
    [InlineData("SELECT DISTINCT ON (id) * FROM input ORDER BY id, total DESC, input.at DESC")]
    [InlineData("FROM input USING SAMPLE 3")]
    [InlineData("FROM input TABLESAMPLE 10%")]
    [InlineData("FROM input WHERE total > (SELECT min(total) FROM input)")]
    [InlineData("WITH a AS (FROM input), b AS (SELECT id, count(*) FROM a GROUP BY ALL) FROM b")]
    [InlineData("(FROM input UNION ALL FROM lines) LIMIT 3")]
    [InlineData("SELECT id, count(*) FROM input JOIN lines USING (id) GROUP BY id")]
    [InlineData("FROM input a JOIN input b USING (email)")]
    [InlineData("FROM input PIVOT (count(*) FOR id IN ('a'))")]
    public void A_watermark_is_refused_before_sql_that_combines_or_cuts_rows(string sql) => Assert.Matches(
        @"\(5,11\): error CAPI201: .*watermark.*source's query", _rig.Refusal($"{Feed}{{sql: \"{sql}\"}}{Tail}"));

    [Theory]
    [InlineData("{sql: 'FROM input UNION ALL FROM input UNION ALL FROM lines'}", false)]
    [InlineData("{sql: 'SELECT DISTINCT * FROM input ORDER BY id'}", false)]
    [InlineData("{sql: 'SELECT *, (SELECT max(total) FROM lines) FROM input'}", true)]
    [InlineData("{sql: 'FROM input LEFT JOIN (SELECT id, count(*) FROM lines GROUP BY id LIMIT 9) USING (id)'}", true)]
    [InlineData("{sql: 'WITH input AS (FROM input WHERE true) FROM input'}", false)]
    [InlineData("{module: MetaCapi.Etl.Tests.Transforms.TransformJobTests.Same}", false)]
    [InlineData("{sql: 'FROM input JOIN lines USING (id)'}", true)]
    [InlineData("{sql: 'FROM input WHERE id IN (SELECT id FROM lines)'}", true)]
    [InlineData("{sql: 'FROM input i, lines l WHERE i.id = l.id'}", true)]
    [InlineData("{module: MetaCapi.Etl.Tests.Transforms.TransformJobTests.All}", true)]
    public void A_watermark_is_warned_of_where_a_row_may_wait_for_another(string transform, bool warns)
    {
        Assert.Equal(warns, _rig.Load(Feed + transform + Tail).Definition.Warnings.Any(warning => warning.ToString().Contains("watermark")));
        Assert.Empty(_rig.Load(Feed.Replace(", watermark: at", "") + transform + Tail).Definition.Warnings);
    }

    [Theory]
    [InlineData("FROM input QUALIFY row_number() OVER (PARTITION BY id ORDER BY input.at DESC) = 1")]
    [InlineData("FROM (SELECT *, row_number() OVER (PARTITION BY id ORDER BY input.at::TIMESTAMPTZ DESC, total) AS n FROM input) WHERE n = 1")]
    [InlineData("SELECT DISTINCT ON (id) * FROM input ORDER BY id, input.at DESC")]
    public async Task The_latest_row_of_each_key_can_follow_a_watermark(string sql)
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Order("1", second: 1, total: 10) + Order("1", second: 2, total: 20));

        await _rig.RunAsync($"{Feed}{{sql: '{sql}'}}{Tail}");

        Assert.Equal(20, Assert.Single(_rig.Sandbox.Events).Json.GetProperty("custom_data").GetProperty("value").GetDecimal());
    }

    [Theory]
    [InlineData("SELECT * REPLACE (total * 2 AS total) FROM input WHERE total > 1")]
    [InlineData("SELECT * REPLACE (coalesce(r.amount, total) + 1 AS total) FROM input LEFT JOIN refunds r USING (id)")]
    [InlineData("FROM input WHERE id NOT IN (SELECT order_id FROM refunds WHERE amount > 0)")]
    public async Task A_json_feed_runs_with_nothing_new_and_with_an_empty_table(string sql)
    {
        _rig.Folder.Write("orders.jsonl", JsonOrder(1));
        _rig.Folder.Write("refunds.jsonl", "");
        var job = $"source: {{path: orders.jsonl, watermark: at}}\ntables: {{refunds: refunds.jsonl}}\nstate: s.db\ntransforms: {{sql: '{sql}'}}{Tail}";

        var first = await _rig.RunAsync(job);
        var second = await _rig.RunAsync(job);
        _rig.Folder.Write("orders.jsonl", "");
        var third = await _rig.RunAsync(job);

        Assert.Equal([1, 0, 0], new[] { first, second, third }.Select(run => run.Total.RowsRead));
        Assert.Equal(["1"], _rig.Ids);
    }

    [Theory]
    [InlineData("{sql: FROM input}")]
    [InlineData("[{sql: FROM input WHERE total > 1}, {sql: FROM input}]")]
    [InlineData("{module: MetaCapi.Etl.Tests.Transforms.TransformJobTests.Same}")]
    [InlineData("{module: MetaCapi.Etl.Tests.Transforms.TransformJobTests.All}")]
    public async Task A_late_opt_out_passes_through_a_transform(string transform)
    {
        _rig.Folder.Write("m.capi.yaml", Mapping + "\nopt_out: {source: opt_out}");
        _rig.Folder.Write("orders.jsonl", Tables.Repeat(1001, JsonOrder) + JsonOrder(0).Replace("}", ",\"opt_out\":true}"));

        await _rig.RunAsync($"source: orders.jsonl\ntransforms: {transform}{Tail}");

        Assert.Equal(1002, _rig.Ids.Length);
        Assert.Equal("0", Assert.Single(_rig.Sandbox.Events, sent => sent.Json.TryGetProperty("opt_out", out _)).EventId);
    }

    [Theory]
    [InlineData("Asia/Tokyo", "local::TIMESTAMPTZ", 2)]
    [InlineData("Asia/Tokyo", "date_trunc('day', zoned::TIMESTAMPTZ)", 0)]
    [InlineData("Asia/Tokyo", "zoned::TIMESTAMPTZ::DATE + INTERVAL 1 HOUR", 1)]
    [InlineData("Asia/Tokyo", "CASE WHEN local::TIMESTAMP = zoned::TIMESTAMPTZ THEN zoned END", 2)]
    [InlineData("Tokyo Standard Time", "local::TIMESTAMPTZ", 2)]
    public async Task Sql_reads_times_in_the_mappings_zone(string zone, string time, int hour)
    {
        var midnight = new DateTimeOffset(DateTime.UtcNow.Date.AddDays(-2).Ticks, TimeSpan.FromHours(9));
        var two = midnight.AddHours(2);
        _rig.Folder.Write("m.capi.yaml", $"settings: {{timezone: {zone}}}\n{Mapping}");
        _rig.Folder.Write("orders.csv", $"id,email,total,local,zoned\n1,a@example.com,5,{two:s},{two.UtcDateTime:s}Z\n");

        await _rig.RunAsync($"source: orders.csv\ntransforms: {{sql: \"SELECT *, {time} AS at FROM input\"}}{Tail}");

        Assert.Equal(midnight.AddHours(hour).ToUnixTimeSeconds(), Assert.Single(_rig.Sandbox.Events).Json.GetProperty("event_time").GetInt64());
    }

    private static string JsonOrder(int id) => $$"""{"id":{{id}},"email":"user{{id}}@example.com","at":"{{Time(0)}}","total":19.49}""" + "\n";
}
