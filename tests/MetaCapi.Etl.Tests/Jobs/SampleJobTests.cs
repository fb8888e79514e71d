using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MetaCapi.Compiler.Diagnostics;
using MetaCapi.Compiler.Model;
using MetaCapi.Compiler.Parsing;
using MetaCapi.Jobs.Definition;
using MetaCapi.Jobs.Gates;
using MetaCapi.Testing;
using NJsonSchema;

namespace MetaCapi.Etl.Tests.Jobs;

public sealed partial class SampleJobTests
{
    private static readonly string Sample = Repository.PathOf("samples/NightlyJob/nightly.job.yaml");

    [Fact]
    public async Task The_sample_joins_transforms_passes_its_rules_and_delivers()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var path = Sample;

        Job job = Job.Load(path, new Dictionary<string, string> { ["years"] = "2" });
        JobSummary summary = await job.RunAsync(new JobOptions
        {
            Client = new CapiOptions { Endpoint = sandbox.Endpoint, AccessToken = "test-token" },
        });

        Assert.Equal(["000101", "000104", "000105"], sandbox.Events.Select(stored => stored.EventId));
        var first = JsonElement.Parse(sandbox.Events[0].Json.ToString()!);
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData("02134"u8)), first.GetProperty("user_data").GetProperty("zp").ToString().Trim('[', ']', '"'));
        Assert.Equal(
            """{"value":74.8,"currency":"USD","order_id":"000101","predicted_ltv":897.6,"contents":[{"id":"0042","quantity":2,"item_price":19.9},{"id":"0077","quantity":1,"item_price":35}]}""",
            first.GetProperty("custom_data").GetRawText());
        Assert.InRange(DateTimeOffset.UtcNow - DateTimeOffset.FromUnixTimeSeconds(first.GetProperty("event_time").GetInt64()), TimeSpan.FromDays(1), TimeSpan.FromDays(3));
        Assert.Equal(
            ["source 5 5", "table lines 7 7", "table customers 3 3", "join orders 5 4", "customer_value 1.2.0 4 3", "move_to_yesterday 1.0.0 3 3", "gates 3 3", "mapping 3 3", "delivery 3 3"],
            summary.Stages.Select(stage => $"{stage.Name} {stage.RowsIn} {stage.RowsOut}"));
        Assert.All(summary.Stages, stage => Assert.True(stage.Elapsed > TimeSpan.Zero));
        Assert.Empty(summary.Notes);
        Assert.Empty(summary.Total.Findings);
    }

    [Fact]
    public async Task The_schemas_accept_the_samples_and_the_docs_and_refuse_mistakes()
    {
        var job = await JsonSchema.FromJsonAsync(Repository.Read("docs/schemas/job.schema.json"));
        var registry = await JsonSchema.FromJsonAsync(Repository.Read("docs/schemas/transforms.schema.json"));
        var sample = File.ReadAllText(Sample);
        var entries = Repository.Read("samples/NightlyJob/shop.transforms.yaml");

        Assert.All(DocumentedJobs().Append(sample), text => Assert.Empty(job.Validate(ToJson(text))));
        Assert.All(
            Directory.GetFiles(Repository.PathOf("samples"), "*.transforms.yaml", SearchOption.AllDirectories),
            path => Assert.Empty(registry.Validate(ToJson(File.ReadAllText(path)))));
        Assert.All(
            new[] { ("tables:", "table:"), ("rule: unique", "rule: uniq"), ("version: 1.2.0", "module: A.B, version: 1"), ("\"1234567890\"", "abc"), (", min: 0, max: 10000", "") },
            edit => Assert.NotEmpty(job.Validate(ToJson(sample.Replace(edit.Item1, edit.Item2, StringComparison.Ordinal)))));
        Assert.NotEmpty(registry.Validate(ToJson(entries.Replace("type: number", "type: money", StringComparison.Ordinal))));
        Assert.NotEmpty(registry.Validate(ToJson(entries.Replace("version: 1.2.0", "", StringComparison.Ordinal))));
    }

    [Fact]
    public void The_schema_knows_every_key_and_word_that_the_reader_does()
    {
        var schema = Repository.Read("docs/schemas/job.schema.json");
        string[] words =
        [
            .. JobReader.Keys, .. SourceReader.FileKeys, .. SourceReader.QueryKeys, .. SourceReader.WatermarkKeys, .. SourceReader.PartitionKeys, .. DestinationReader.Keys, .. GateReader.ColumnKeys,
            .. GateReader.KeysByRule.SelectMany(rule => rule.Value.Append(rule.Key)), .. TransformReader.KeysByHead.Values.SelectMany(keys => keys),
            .. SourceReader.CodeKeys, .. JobReader.StateKeys, .. SchemaTypes.ByName.Keys, GateReader.Must,
        ];

        Assert.All(words, word => Assert.Contains($"\"{word}\"", schema));
    }

    [Fact]
    public void The_documented_jobs_have_no_errors()
    {
        using var rig = new JobRig();
        rig.Folder.Write("purchase.capi.yaml", JobRig.Mapping);

        Assert.NotEmpty(DocumentedJobs());
        Assert.All(DocumentedJobs(), text => Assert.DoesNotContain(JobReader.Check(rig.Folder.Write("job.yaml", text), rig.Settings()), problem => problem.Kind.IsError));
    }

    [Fact]
    public async Task A_job_in_json_runs_like_one_in_yaml()
    {
        using var rig = new JobRig();
        var json = JsonNode.Parse(ToJson("source: {path: orders.csv}\ntransforms: [{sql: 'FROM input WHERE id <> $id', tokens: {id: '002'}}]" + JobRig.Tail))!
            .ToJsonString(new JsonSerializerOptions { WriteIndented = true, IndentCharacter = '\t', IndentSize = 1, NewLine = "\r\n" });

        await Job.LoadWith(rig.Folder.Write("job.json", [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(json)]), rig.Settings()).RunAsync(rig.Options);

        Assert.Equal(["001", "003"], rig.Ids);
    }

    private static string[] DocumentedJobs() =>
        [.. YamlBlock().Matches(Repository.Read("docs/jobs.md") + Repository.Read("docs/incremental.md")).Select(block => block.Groups[1].Value)];

    private static string ToJson(string yaml) => ToJson(YamlParser.Parse(new SourceFile("file.yaml", yaml), new ProblemList())!)!.ToJsonString();

    private static JsonNode? ToJson(YamlNode node) => node switch
    {
        YamlMap map => new JsonObject(map.Entries.Select(entry => KeyValuePair.Create(entry.Name, ToJson(entry.Value)))),
        YamlList list => new JsonArray([.. list.Items.Select(ToJson)]),
        YamlScalar scalar when Literal.From(scalar).Kind is LiteralKind.Number or LiteralKind.Boolean => JsonNode.Parse(scalar.Text),
        _ => ((YamlScalar)node).Text,
    };

    [GeneratedRegex("```yaml\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex YamlBlock();
}
