using MetaCapi.Testing;

namespace MetaCapi.Compiler.Tests;

public sealed class ExampleTests
{
    private const string Steps = "namespace Shop; public static class Steps { public static string CleanSku(string value, string prefix = \"\") => prefix + value; }";

    public static TheoryData<string> Ids => [.. Page.Sections("docs/diagnostics.md", "### ").Where(section => section.Value.Contains("```diff")).Select(section => section.Key)];

    [Fact]
    public void Every_diagnostic_has_an_entry() => Assert.Equal(
        typeof(Diagnostics.ProblemKind).GetFields().Select(field => ((Diagnostics.ProblemKind)field.GetValue(null)).Id),
        Page.Sections("docs/diagnostics.md", "### ").Keys);

    [Fact]
    public void Every_code_has_an_entry_with_its_cause_and_fix()
    {
        var entries = Page.Sections("docs/codes.md", "### ");

        Assert.Equal([.. Enum.GetValues<FindingCode>().Select(code => code.Name()), .. Enum.GetValues<ErrorCode>().Select(code => code.Name())], entries.Keys);
        Assert.All(entries.Values, entry => Assert.Matches(@"^\n\S.*(\n\n\S.*)*\n\nFix: \S", entry));
    }

    [Theory]
    [MemberData(nameof(Ids))]
    public void An_entrys_mistake_gives_its_diagnostic_and_its_fix_gives_none(string id)
    {
        var diff = Page.Blocks(Page.Sections("docs/diagnostics.md", "### ")[id], "diff").Single().TrimEnd().Split('\n');

        Assert.Equal([id], Diagnose(diff, without: '+').Distinct());
        Assert.Empty(Diagnose(diff, without: '-'));
    }

    [Fact]
    public void The_steps_page_lists_every_step_and_its_examples_work()
    {
        var page = Repository.Read("docs/steps.md");
        var blocks = Page.Blocks(page, "yaml");
        using var folder = new Folder(("shop.transforms.yaml", blocks[1].Replace("Shop.Steps", typeof(ShopSteps).FullName)),
            ("trimming.cs", "static class Trimming { internal static string ApplyTransform(string value) => value.Trim(); }"));

        var mappers = Hosts.Compile<Order>(Complete(blocks[0].Replace("Shop.Steps", typeof(ShopSteps).FullName), ["custom_data"]), folder);

        mappers.Map(new Order(Sku: " mug ") { CreatedAt = Outcome.Noon }).Has("custom_data", """{"content_ids":["SKU-MUG"],"content_name":"mug","item_number":"SKU-MUG"}""");
        Assert.All(Model.BuiltInSteps.All, step => Assert.Matches($@"(?m)^\| [^|]*`{step.Name}`", page));
    }

    [Fact]
    public async Task The_mapping_pages_example_is_accepted()
    {
        var yaml = Page.Blocks(Repository.Read("docs/mapping.md"), "yaml").Single();
        await using var sandbox = await CapiSandbox.StartAsync();
        using var client = new CapiClient(new CapiOptions { PixelId = "1234567890", AccessToken = "token", Endpoint = sandbox.Endpoint });
        Order[] orders = [new(), new() { MarketingConsent = false }];

        using CompiledMapper<Order> mapper = MappingCompiler.Compile<Order>(yaml);
        SendSummary summary = await client.SendAsync(orders, mapper);

        Assert.Empty(mapper.Warnings);
        Assert.Equal((1, 1), (summary.EventsReceived, summary.RowsSkipped));
        Assert.Contains(Outcome.Sha256("493023125123"), MapWithoutSending(mapper, orders[0]));
    }

    private static string MapWithoutSending(IEventMapper<Order> mapper, Order order)
    {
        using var batch = new EventBatch();
        if (!batch.TryAdd(mapper, order, out RowError error) && !error.IsSkipped)
        {
            Console.Error.WriteLine(error);
        }

        ReadOnlyMemory<byte> json = batch.Complete(); // a JSON array of events, valid until Clear
        return System.Text.Encoding.UTF8.GetString(json.Span);
    }

    // An example shows only the keys that it is about.
    private static string Complete(string example, IEnumerable<string> keys)
    {
        string[] least = ["event_name: Lead", "event_time: { source: created_at }", "event_id: { source: order_id }", "action_source: other", "user_data: { em: { source: email } }"];
        return string.Concat(least.Where(rule => !keys.Contains(Yaml.PathOf(rule))).Select(rule => rule + "\n")) + example;
    }

    private static IEnumerable<string> Diagnose(string[] diff, char without)
    {
        var (text, lead) = (string.Concat(diff.Where(line => line[0] != without).Select(line => line[1..] + "\n")), Complete("", []));
        if (text.StartsWith("static class", StringComparison.Ordinal))
        {
            using var folder = new Folder(("step.cs", text));
            return Hosts.DiagnoseAtRunTime<Order>(lead + "referrer_url: { source: url, transform: { function_path: step.cs } }", Hosts.OptionsFor(folder)).Select(found => found.Id);
        }

        var (isMapper, isRegistry) = (text.Contains("CapiMapper"), text.StartsWith("transforms:", StringComparison.Ordinal));
        return new Build(
            ("Steps.cs", Steps),
            ("Mapper.cs", isMapper ? "using MetaCapi; using MetaCapi.Compiler.Tests;\n" + text : Build.Mapper("Mapper", typeof(Order), "lead.capi.yaml")),
            ("lead.capi.yaml", isMapper || isRegistry ? lead : Complete(text, diff.Select(line => Yaml.PathOf(line[1..])))),
            ("shop.transforms.yaml", isRegistry ? text : "transforms: []"),
            ("eu/purchase.capi.yaml", lead),
            ("us/purchase.capi.yaml", lead)).Diagnostics.Select(found => found.Id);
    }
}
