using MetaCapi.Jobs.Definition;
using MetaCapi.Testing;
using static MetaCapi.Etl.Tests.Jobs.JobRig;
using static MetaCapi.Etl.Tests.Positions.Feed;

namespace MetaCapi.Etl.Tests.Positions;

/// <summary>Whose a position is, and which rows it may pass.</summary>
public sealed class PositionTests(PostgresServer server) : IClassFixture<PostgresServer>
{
    private const string Rejects = "rejects: r.jsonl\n";

    [PostgresTheory]
    [InlineData(Csv)]
    [InlineData("timestamptz")]
    public async Task A_trial_with_another_pixel_leaves_the_real_runs_rows(string type)
    {
        using var feed = TwoShops(type);
        var trial = feed.Rig.Options;
        trial.Client.PixelId = "999";

        await feed.Rig.Load(feed.Job()).RunAsync(trial);

        Assert.Equal(2, (await feed.RunAsync()).Total.EventsReceived);
        Assert.Equal(0, (await feed.Rig.Load(feed.Job()).RunAsync(trial)).Total.RowsRead);
    }

    [PostgresTheory]
    [InlineData(Csv, "", "transforms: {sql: FROM input WHERE shop = $shop, tokens: {shop: fr}}", "")]
    [InlineData(Csv, "", "transforms: {sql: FROM input WHERE shop = $shop, tokens: {shop: '${SHOP:-fr}'}}", "")]
    [InlineData(Csv, "", "transforms: {sql: \"FROM input WHERE shop = '${SHOP:-fr}'\"}", "")]
    [InlineData("timestamptz", "parameters: {shop: '${SHOP:-fr}'}", "", "WHERE shop = @shop")]
    [InlineData("timestamptz", "", "", "WHERE shop = '${SHOP:-fr}'")]
    public async Task A_trial_with_other_tokens_or_parameters_leaves_the_real_runs_rows(string type, string keys, string more, string where)
    {
        using var feed = TwoShops(type);
        var job = feed.Job(keys, more, where);

        feed.Rig.Variables["SHOP"] = "de";
        await feed.Rig.RunAsync(job, job.Contains("${SHOP") ? [] : [("shop", "de")]);
        feed.Rig.Variables.Clear();
        await feed.Rig.RunAsync(job);

        Assert.Equal(["de1", "fr1"], feed.Rig.Ids);
    }

    [PostgresFact]
    public async Task A_new_access_token_or_the_jobs_own_values_said_again_keep_the_position()
    {
        using var feed = TwoShops(Csv);
        var job = feed.Job(more: "transforms: {sql: FROM input WHERE shop = $shop, tokens: {shop: fr}}").Replace("'1'}", "'1', access_token: '${TOKEN}'}");
        feed.Rig.Variables["TOKEN"] = "first-token";
        await feed.Rig.RunAsync(job);

        feed.Rig.Variables["TOKEN"] = "second-token";
        var options = feed.Rig.Options;
        options.Client.PixelId = "1";

        Assert.Equal(0, (await feed.Rig.Load(job, ("shop", "fr")).RunAsync(options)).Total.RowsRead);
    }

    [PostgresTheory]
    [InlineData(Csv)]
    [InlineData("timestamptz")]
    public async Task A_rejected_row_inside_the_lookback_is_rejected_once(string type)
    {
        using var feed = new Feed(server, type);
        feed.Put("bad", Time(1), total: "x");
        feed.Put("good", Time(2));

        var runs = new List<(long, long)>();
        for (var run = 0; run < 3; run++)
        {
            var total = (await feed.RunAsync("lookback: 5m", Rejects)).Total;
            runs.Add((total.EventsReceived, total.EventsFailed));
            feed.Put($"more{run}", Time(3 + run));
        }

        Assert.Equal([(1, 1), (1, 0), (1, 0)], runs);
        Assert.Single(RejectFile.Read(feed.Rig.Folder.PathOf("r.jsonl")));
    }

    [PostgresTheory]
    [InlineData(Csv)]
    [InlineData("timestamptz")]
    public async Task Since_past_the_watermark_says_what_it_passes_over(string type)
    {
        using var feed = TwoShops(type);
        await feed.RunAsync();
        feed.Put("gap", Time(10));
        feed.Put("new", Time(30));

        var earlier = await feed.Rig.Load(feed.Job()).RunAsync(feed.Rig.Options with { Since = Time(0), DryRun = true });
        var later = await feed.Rig.Load(feed.Job()).RunAsync(feed.Rig.Options with { Since = Time(20) });

        Assert.Empty(earlier.Notes);
        Assert.Contains($"--since {Time(2)}", Assert.Single(later.Notes));
    }

    [PostgresTheory]
    [InlineData(Csv, "")]
    [InlineData("timestamptz", "")]
    [InlineData("timestamptz", "transforms: {sql: FROM input}")]
    public async Task Rows_that_an_outage_kept_back_go_with_the_next_run(string type, string more)
    {
        using var feed = new Feed(server, type);
        for (var row = 0; row < 300; row++)
        {
            feed.Put($"{row}", Time(row));
        }

        feed.Rig.Sandbox.Enqueue(SandboxFault.None(), SandboxFault.Html(503));
        var during = await feed.RunAsync(more: Rejects + more);
        var after = await feed.RunAsync(more: Rejects + more);

        Assert.Equal((200, 100), (during.Total.EventsReceived, after.Total.EventsReceived));
        Assert.Equal((300, 0, Time(299)), (feed.Rig.Sandbox.EventCount, feed.Rig.Sandbox.DuplicateCount, after.Watermark));
    }

    [Theory]
    [InlineData("orders.csv", "n,id\n1,a\n2,first,x\n", "n,id\n1,a\n3,second,x\n")]
    [InlineData("orders.jsonl", "{\"n\":1,\"id\":\"a\"}\n{\"n\":2,,}\n", "{\"n\":1,\"id\":\"a\"}\n{\"n\":3,,}\n")]
    public async Task A_malformed_row_fails_once_and_a_like_one_in_the_next_export_fails_too(string file, string first, string next)
    {
        using var rig = new Jobs.JobRig();
        rig.Folder.Write(
            "m.capi.yaml", "event_name: Lead\nevent_time: {source: n}\naction_source: email\nuser_data: {external_id: {source: id}}\nwhere: {id: z}");
        var failed = new List<long>();

        foreach (var export in new[] { first, first, next })
        {
            rig.Folder.Write(file, export);
            failed.Add((await rig.RunAsync($"source: {{path: {file}, watermark: n}}\nstate: s.db{Tail}{Rejects}")).Total.EventsFailed);
        }

        Assert.Equal([1, 0, 1], failed);
    }

    [Theory]
    [InlineData("source: {postgres: x, query: 'SELECT * FROM t WHERE shop_id = @shop_id'}")]
    [InlineData("source: {postgres: x, query: 'SELECT * FROM t WHERE shop_id = @shop_id', parameters: {shopid: 1}}")]
    [InlineData("source: orders.csv\ntables: {t: {postgres: x, query: 'SELECT * FROM t WHERE shop_id=@shop_id'}}\ntransforms: {sql: 'FROM input, t'}")]
    public void A_query_whose_parameter_has_no_value_is_refused(string job)
    {
        using var rig = new Jobs.JobRig();

        Assert.Contains("CAPI201: The query uses @shop_id", rig.Refusal(job + Tail));
        Assert.Contains(JobReader.Check(rig.Folder.PathOf("job.yaml"), rig.Settings()), problem => problem.Kind.IsError);
    }

    private Feed TwoShops(string type)
    {
        var feed = new Feed(server, type);
        feed.Put("fr1", Time(1), shop: "fr");
        feed.Put("de1", Time(2), shop: "de");
        return feed;
    }
}
