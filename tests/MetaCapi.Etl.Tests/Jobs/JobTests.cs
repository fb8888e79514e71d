using System.Text;
using MetaCapi.Etl.Tests.Sources;
using MetaCapi.Jobs.Running;
using MetaCapi.Testing;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed class JobTests : IDisposable
{
    private const string Secret = "Hunter2-hunter2-and-a-tail-so-long-that-messages-which-quote-a-name-cut-it-short-somewhere";

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData("sorce: orders.csv", "(1,1): error CAPI201: 'sorce' is not a key of a job. Did you mean 'source'?")]
    [InlineData("- a", "(1,1): error CAPI201: A job is a map")]
    [InlineData("name: x", "(1,1): error CAPI201: A job needs a 'source'")]
    [InlineData("event_name: Lead", "(1,1): error CAPI201: This is a mapping, not a job.")]
    [InlineData("source: {postgres: x}", "(1,10): error CAPI201: A source has either")]
    [InlineData("source: {path: a, delimiter: ab}", "(1,30): error CAPI201: The delimiter option")]
    [InlineData("source: {path: a, encoding: klingon}", "(1,29): error CAPI201")]
    [InlineData("source: {path: a, watermark: at, lookback: soon}", "(1,44): error CAPI201: 'lookback'")]
    [InlineData("source: ${NOT_SET}", "(1,9): error CAPI203: The environment variable NOT_SET is not set")]
    [InlineData("source: a\ntables: {input: b}", "(2,10): error CAPI201: The name 'input' is taken")]
    [InlineData("source: a\nmapping: none.yaml", "(2,10): error CAPI204: The file none.yaml does not exist")]
    [InlineData("source: a\nregistry: none.yaml", "(2,11): error CAPI204")]
    [InlineData("source: a\ndestination: {pixel_id: abc}", "(2,25): error CAPI201: 'pixel_id' must be")]
    [InlineData("source: a\ndestination: [{pixel_id: 1}, {pixel_id: 1}]", "(2,31): error CAPI201: This pixel is listed twice")]
    [InlineData("source: a\nquality: {column: a, rule: uniq}", "(2,28): error CAPI201: 'rule' must be one of")]
    [InlineData("source: a\nquality: {column: a, rule: range, min: 2, max: 1}", "(2,11): error CAPI201: 'min' and 'max'")]
    [InlineData("source: a\nquality: {column: a, rule: pattern, pattern: '('}", "(2,46): error CAPI201: The pattern is not")]
    [InlineData("source: a\nschema: {name: a, type: strin}", "(2,25): error CAPI201: 'type' must be one of")]
    public void A_mistake_has_its_place(string job, string message) => Assert.StartsWith("job.yaml" + message, _rig.Refusal(job));

    [Theory]
    [InlineData("source: none.csv" + Tail, "job.yaml(1,9): error CAPI204: none.csv: The file does not exist.")]
    [InlineData("source: {path: orders.csv, watermark: at}" + Tail, "job.yaml(1,39): error CAPI201: A watermark needs a 'state'")]
    [InlineData("source: orders.csv\nmapping: m.capi.yaml", "job.yaml(1,1): error CAPI201: The job has no 'destination'")]
    [InlineData("source: orders.csv\nmapping: m.capi.yaml\ndestination: {pixel_id: 1, access_token: '${T}'}", "job.yaml(3,42): error CAPI203")]
    [InlineData("source: orders.csv\ntransforms: {sql: SELECT * RENAME (total AS totl) FROM input}" + Tail, "m.capi.yaml(6,31): error CAPI004")]
    [InlineData("source: orders.csv\nstate: orders.csv" + Tail, "orders.csv")]
    public async Task A_run_that_cannot_work_sends_nothing(string job, string message) => Assert.Contains(message, await _rig.FailureAsync(job));

    [Fact]
    public void The_mappings_mistakes_come_with_the_jobs()
    {
        _rig.Folder.Write("m.capi.yaml", Mapping.Replace("{source: id}", "{source: id, transform: trimm}", StringComparison.Ordinal));

        Assert.Matches(@"^job.yaml\(2,8\).*\nm.capi.yaml\(3,35\): error CAPI006", _rig.Refusal("source: a\nstate: []" + Tail));
    }

    [Fact]
    public async Task Each_destination_has_its_own_token_and_summary_and_a_column_can_name_a_pixel()
    {
        using var rig = new JobRig(new SandboxOptions { Pixels = { ["1"] = "test-token", ["2"] = "second", ["60"] = "third", ["90"] = "third" } });
        rig.Folder.Write("orders.csv", OrderColumns + Order("a", total: 60) + Order("b", total: 90) + Order("c", total: "1.5"));
        (rig.Variables["TWO"], rig.Variables["THREE"]) = ("second", "third");

        var summary = await rig.RunAsync("""
            source: orders.csv
            mapping: m.capi.yaml
            destination:
              - {pixel_id: 1}
              - {pixel_id: "2", access_token: "${TWO}"}
              - {pixel_id: {source: total}, access_token: "${THREE}"}
            """);

        Assert.Equal([":0/1", "1:3/0", "2:3/0", "60:1/0", "90:1/0"], summary.Pixels.OrderBy(pixel => pixel.PixelId, StringComparer.Ordinal).Select(pixel => $"{pixel.PixelId}:{pixel.EventsReceived}/{pixel.EventsFailed}"));
        Assert.Equal("b", Assert.Single(rig.Sandbox.Events, stored => stored.PixelId == "90").EventId);
    }

    [Fact]
    public async Task A_dry_run_needs_no_token_and_leaves_no_trace()
    {
        _rig.Folder.Write("orders.csv", OrderColumns + Order("1") + Order("2", total: "x"));
        var events = new List<string>();
        var job = _rig.Load("source: {path: orders.csv, watermark: at}\nstate: s.db\nrejects: r.jsonl\nmapping: m.capi.yaml\ndestination: {pixel_id: 1, access_token: '${T}'}");
        var options = _rig.Options with { DryRun = true, OnDryEvent = json => events.Add(Encoding.UTF8.GetString(json.Span)) };
        options.Client.AccessToken = "";

        var summary = await job.RunAsync(options);

        Assert.Equal((true, 1, 1, 0), (summary.IsDryRun, summary.Total.EventsReceived, summary.Total.EventsFailed, _rig.Sandbox.RequestCount));
        Assert.Contains("\"event_id\":\"1\"", Assert.Single(events));
        Assert.Equal(3, Directory.GetFiles(_rig.Folder.PathOf("")).Length);
    }

    [Theory]
    [InlineData("source: '${S}.csv'" + Tail)]
    [InlineData("source: {path: orders.csv, sheet: [\"${S}\"], encoding: '${S}'}" + Tail)]
    [InlineData("source: {postgres: '${S}', query: SELECT 1}" + Tail)]
    [InlineData("source: orders.csv\ntransforms: {name: '${S}'}" + Tail)]
    [InlineData("source: orders.csv\ntransforms: {sql: 'SELECT \"${S}\" FROM input'}" + Tail)]
    [InlineData("source: orders.csv\ntransforms: {sql: 'SELECT $t::INT FROM input', tokens: {t: '${S}'}}" + Tail)]
    [InlineData("source: orders.csv\ntransforms: {sql: 'SELECT COLUMNS($t) FROM input', tokens: {t: '${S}'}}" + Tail)]
    [InlineData("source: orders.csv\ntransforms: {function_path: '${S}'}" + Tail)]
    [InlineData("source: orders.csv\nschema: {name: '${S}'}" + Tail)]
    [InlineData("source: orders.csv\nrejects: '${S}/r.jsonl'" + Tail)]
    [InlineData("source: orders.csv\nmapping: m.capi.yaml\ndestination: {pixel_id: '${S}'}")]
    public async Task A_secret_is_in_no_error(string job)
    {
        _rig.Variables["S"] = Secret;

        var failure = await Assert.ThrowsAsync<JobException>(() => _rig.RunAsync(job));

        Assert.DoesNotContain("hunter2", $"{failure} {failure.Summary?.Stages.Select(stage => stage.Name).FirstOrDefault()}", StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task A_secret_is_in_no_note_reject_or_stored_file_and_cannot_change_the_job()
    {
        (_rig.Variables["S"], _rig.Variables["ID"]) = (Secret, "1'}\nstate: [");
        _rig.Folder.Write($"{Secret}/orders.csv", "Report\n" + OrderColumns + Order("1") + "ragged\n" + Order("2"));

        var summary = await _rig.RunAsync("""
            name: ${S}
            source: {path: "${S}/orders.csv", watermark: "${COLUMN:-at}"}
            transforms: {name: "${S}", sql: "FROM input WHERE id <> $id AND '$${x}' = '$' || '{x}'", tokens: {id: "${ID}"}}
            mapping: m.capi.yaml
            destination: {pixel_id: 1, access_token: "${S}"}
            state: s.db
            rejects: r.jsonl
            """);

        var output = string.Join('\n', [.. summary.Notes, .. summary.Stages.Select(stage => stage.Name), File.ReadAllText(_rig.Folder.PathOf("r.jsonl")), File.ReadAllText(_rig.Folder.PathOf("s.db"))]);
        Assert.Equal(["1", "2"], _rig.Ids);
        Assert.Contains("${S}/orders.csv, line 4", output);
        Assert.DoesNotContain("hunter2", output, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task Without_a_mapping_the_columns_choose_a_mode()
    {
        const string Flat = "source: orders.csv\ntransforms: {sql: \"SELECT 'Lead' AS event_name, id AS event_id, \\\"at\\\" AS event_time, email, 1 AS odd FROM input\"}\ndestination: {pixel_id: 1}";

        var summary = await _rig.Load(Flat).RunAsync(_rig.Options with { ActionSource = "email" });

        Assert.Equal(["001", "002", "003"], _rig.Ids);
        Assert.Contains("in flat mode. Unused columns: 'odd'.", summary.Notes[0]);
    }

    [Fact]
    public async Task A_key_that_no_json_row_has_is_a_missing_value()
    {
        _rig.Folder.Write("m.capi.yaml", Mapping.Replace("{source: email}", "{source: email}, ph: {source: phone}", StringComparison.Ordinal));
        _rig.Folder.Write("o.jsonl", $$"""{"id":"1","email":"a@example.com","at":"{{Time(0)}}","total":1}""");

        var summary = await _rig.RunAsync("source: o.jsonl" + Tail);

        Assert.Equal(["1"], _rig.Ids);
        Assert.Contains("'phone'", Assert.Single(summary.Notes));
    }

    [Fact]
    public async Task A_stop_before_the_first_event_is_not_an_error()
    {
        var job = _rig.Load("source: orders.csv\ntransforms: {sql: FROM input}" + Tail);

        var summary = await job.RunAsync(_rig.Options with { Send = new SendOptions { StopToken = new CancellationToken(canceled: true) } });

        Assert.Equal((true, 0), (summary.Total.StoppedEarly, _rig.Sandbox.RequestCount));
    }

    [Fact]
    public async Task A_partition_resumes_at_a_row_and_reports_what_is_settled()
    {
        _rig.Folder.Write("part-1.csv", OrderColumns + Order("x"));
        _rig.Folder.Write("part-2.csv", OrderColumns + Tables.Repeat(250, i => Order($"{i:000}")));
        var job = _rig.Load("source: part-*.csv\ntransforms: {sql: FROM input WHERE id <> '001'}\nstate: s.db" + Tail);
        var settled = new List<ResumePoint>();
        var options = _rig.Options with
        {
            Partition = new JobPartition((await job.Definition.Source!.Rows.PlanAsync(null, default))[1]),
            OnSettled = point =>
            {
                settled.Add(point);
                return default;
            },
        };

        var whole = await job.RunAsync(options);
        var resumed = await job.RunAsync(options with { ResumeFrom = settled[0] });
        var changed = await job.RunAsync(options with { ResumeFrom = settled[0] with { Digest = settled[1].Digest } });

        Assert.Equal([100, 200, 249, 200, 249, 100, 200, 249], settled.Select(point => point.Row));
        Assert.Equal(settled[2].Digest, settled[4].Digest);
        Assert.All([whole, resumed, changed], summary => Assert.Equal((249, 249), (summary.Total.EventsReceived, summary.Stages[^2].RowsOut)));
        Assert.Equal([false, true], new[] { resumed, changed }.Select(summary => summary.Notes.Contains(RowTrail.ChangeNote)));
        Assert.Null(job.Definition.WhyItNeedsAllRows);
        Assert.False(File.Exists(_rig.Folder.PathOf("s.db")));
        Assert.Contains("unique", _rig.Load("source: a\nquality: {column: id, rule: unique}").Definition.WhyItNeedsAllRows);
        Assert.Contains("aggregates", _rig.Load("source: a\ntransforms: {sql: SELECT max(id) FROM input}").Definition.WhyItNeedsAllRows);
    }

    public void Dispose() => _rig.Dispose();
}
