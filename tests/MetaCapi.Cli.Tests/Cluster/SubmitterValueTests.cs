using MetaCapi.Etl;
using MetaCapi.Jobs.Definition;
using MetaCapi.Testing;

namespace MetaCapi.Cli.Tests;

/// <summary>A worker must run the very job that its submitter loaded. The silo here has none of the submitter's variables.</summary>
[Collection(nameof(Clusters))]
public sealed class SubmitterValueTests
{
    private const string Job = """
        source: parts/${SHOP:-de}.csv
        transforms: {function_path: code}
        mapping: m.yaml
        destination: {pixel_id: "${PIXEL:-111}", access_token: "${SHOP_TOKEN:-EAAB-test-token-7f3a9c}"}
        """;

    private const string Code =
        "public static class Code { public static Dictionary<string, object?> ApplyTransform(Dictionary<string, object?> row) => row; }";

    [Fact]
    public async Task Other_variables_or_other_code_are_refused_and_another_token_is_not()
    {
        await using var silo = await LocalSilo.StartAsync();
        silo.Workspace.Write("job.yaml", Job);
        silo.Workspace.Write("code/a.cs", Code);
        silo.WritePart("de", firstOrder: 1, rows: 3);
        silo.WritePart("fr", firstOrder: 11, rows: 2);

        var variables = await Assert.ThrowsAsync<JobException>(() => silo.RunAsync(Load(("SHOP", "fr"), ("PIXEL", "222"))));
        silo.OnCall = call =>
        {
            silo.Workspace.Write("code/a.cs", Code.Replace("=> row", "=> null", StringComparison.Ordinal));
            return call.Invoke();
        };
        var code = await Assert.ThrowsAsync<JobException>(() => silo.RunAsync(Load()));
        silo.OnCall = call => call.Invoke();
        silo.Workspace.Write("code/a.cs", Code);
        await silo.RunAsync(Load(("SHOP_TOKEN", "the-submitters-own"), ("PIXEL", "111")));

        Assert.Contains("the variable SHOP, the variable PIXEL", variables.Message);
        Assert.Contains("the code in code", code.Message);
        Assert.Equal(["111", "111", "111"], silo.Sandbox.Events.Select(stored => stored.PixelId));

        Job Load(params (string, string)[] values) =>
            Etl.Job.LoadWith(silo.Workspace.PathOf("job.yaml"), new JobSettings { Environment = values.ToDictionary().GetValueOrDefault });
    }

    [Fact]
    public async Task A_run_under_way_with_other_variables_is_not_taken_for_ones_own()
    {
        await using var silo = await LocalSilo.StartAsync();
        var release = new TaskCompletionSource();
        silo.Workspace.Write("job.yaml", TestCluster.Job.Replace("*", "${SHOP:-de}", StringComparison.Ordinal));
        silo.WritePart("de", firstOrder: 1, rows: 3);
        silo.WritePart("fr", firstOrder: 11, rows: 2);
        silo.Sandbox.Enqueue(SandboxFault.Hold(release.Task));
        var first = silo.RunAsync();
        await silo.Sandbox.WaitForRequestsAsync(1);

        var second = await Assert.ThrowsAsync<JobException>(
            () => silo.RunAsync(Etl.Job.LoadWith(silo.Workspace.PathOf("job.yaml"), new JobSettings { Environment = _ => "fr" })));
        release.SetResult();

        Assert.True(second.OverlapsAnotherRun);
        Assert.Equal(3, (await first).Total.EventsReceived);
    }

    [Theory]
    [InlineData("postgres://ann:one@db/shop", "postgres://bob:t%40o@db/shop", true)]
    [InlineData("postgres://db/shop?sslmode=require&password=one", "postgres://db/shop?sslmode=require&password=two", true)]
    [InlineData("Host=db;Username=ann;Password=a b;Database=shop", "Host=db;Username=bob;Password=c d;Database=shop", true)]
    [InlineData("host=db user=ann password='a b' dbname=shop", "host=db user=bob password=c dbname=shop", true)]
    [InlineData("Host=db;Database=shop;Application Name=night job;Timeout=5;SSL Mode=Require", "Host=db;Database=shop;", true)]
    [InlineData("postgres://db/shop?application_name=cron&options=x", "postgres://db/shop?options=x", true)]
    [InlineData("Host=db;Search Path=de", "Host=db;Search Path=fr", false)]
    [InlineData("postgres://ann:one@db/shop_de", "postgres://ann:one@db/shop_fr", false)]
    [InlineData("Host=db;Password=one;Database=de", "Host=db;Password=one;Database=fr", false)]
    [InlineData("password=one host=de", "password=one host=fr", false)]
    public void A_connection_may_differ_only_in_what_chooses_no_rows(string submitters, string workers, bool isAlike)
    {
        var digests = new[] { submitters, workers }.Select(text => new JobIngredients([new VariableUse("DB", "postgres", text, text)], []).Digests());

        Assert.Equal(isAlike, digests.Select(each => each.Single().Value).Distinct().Count() == 1);
    }
}
