using System.Data;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using MetaCapi.Delivery;
using MetaCapi.Etl;
using Row = System.Collections.Generic.OrderedDictionary<string, string>;

namespace MetaCapi.Compiler.Tests;

/// <summary>Sends one value by every road, and insists on one event with the same findings, or one code. docs/values.md gives the exceptions.</summary>
public sealed class RoadTests
{
    private static readonly string[] Paths = [.. DirtyValues.Purchase.Keys];
    private static readonly string[] Columns = [.. Paths.Select(ColumnOf)];
    private static readonly string Mapping = Yaml.With(Paths.Select(RuleOf).Append("user_data.anon_id: null"));

    private static readonly Mappers<Purchase> Typed = Hosts.Compile<Purchase>(Mapping);
    private static readonly Mappers<TableRow> Table = Hosts.Compile<TableRow>(Mapping);
    private static readonly Mappers<IDataRecord> Reader = Hosts.Compile<IDataRecord>(Mapping);
    private static readonly Mappers<JsonElement> Json = Hosts.Compile<JsonElement>(Mapping);
    private static readonly ModeMapper Flat = ModeMapper.Create(Paths);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_column_means_the_same_on_every_road(int seed)
    {
        using var folder = new Folder();
        var verdicts = DirtyValues.All(seed).Select(value =>
        {
            var row = With(value.Path, value.Text);
            var expected = ByTypedMember(row);
            Assert.All(Roads(row, folder), road => Assert.Equal((value, road.Name, Verdict(expected)), (value, road.Name, Verdict(road.Outcome))));

            // Delimited text trims its cells.
            Assert.Equal((value, Verdict(ByTypedMember(With(value.Path, value.Text.Trim())))), (value, Verdict(FromCsv(row, folder))));
            return expected;
        }).ToList();

        // The values must reach both kinds of result, or the comparison shows little.
        Assert.InRange(verdicts.DistinctBy(outcome => outcome.Json ?? "").Count(), 80, 400);
        Assert.InRange(verdicts.Where(outcome => outcome.Json is null).DistinctBy(outcome => outcome.Error.Code).Count(), 10, 20);
    }

    [Fact]
    public void A_literal_means_what_a_column_does()
    {
        var values = DirtyValues.All(seed: 3).ToList();
        var build = new Build(values.SelectMany<(string Path, string Text), (string, string)>((value, i) =>
        [
            ($"Mapper{i}.cs", Build.Mapper($"Mapper{i}", typeof(Purchase), $"{i}.capi.yaml")),
            ($"{i}.capi.yaml", Mapping.Replace(LineOf(value.Path), $"{value.Path.Split('.')[^1]}: {JsonSerializer.Serialize(value.Text)}")),
        ]));
        var built = build.Load();

        Assert.All(values, (value, i) =>
        {
            var expected = ByTypedMember(With(value.Path, value.Text));
            if (build.Diagnostics.Any(found => found.IsError && found.Path == $"{i}.capi.yaml"))
            {
                // The build refuses only what no row could deliver.
                Assert.True(expected.Json is null || expected.At(value.Path) is "absent" or "unusable" || value.Text.Contains("l:", StringComparison.OrdinalIgnoreCase), $"{value}");
                return;
            }

            var literal = Outcome.Of(built.Create<Purchase>($"Mapper{i}"), ToPurchase(DirtyValues.Purchase));
            if (expected.Error.Code == "not_a_currency" && literal.Json is not null)
            {
                // A fixed currency that is no code goes as written, and both the build and the run say so.
                Assert.Contains(build.Diagnostics, found => found.Id == "CAPI101" && found.Path == $"{i}.capi.yaml");
                Assert.Contains("unlisted_value", literal.Findings);
                return;
            }

            Assert.Equal((value, Verdict(expected)), (value, Verdict(literal)));
        });
    }

    [Fact]
    public void Replay_changes_no_event_and_reads_an_edited_value_as_a_column()
    {
        Assert.All(DirtyValues.All(seed: 4), value =>
        {
            var expected = ByTypedMember(With(value.Path, value.Text));
            Assert.Equal(expected.Json, expected.Json is null ? null : Replay(expected.Json).Json);

            // A stored event holds digests and whole seconds, and no raw value is taken in their place. The country decides a digest too.
            if (Catalogue.FieldCatalogue.Find(value.Path) is { IsHashed: false, Name: not "event_time" })
            {
                var edited = JsonNode.Parse(ByTypedMember(DirtyValues.Purchase).Json);
                Set(edited, "custom_data.value", DirtyValues.Purchase["custom_data.value"]);
                Set(edited, value.Path, value.Text);
                Assert.Equal((value, Verdict(expected)), (value, Verdict(Replay(edited.ToJsonString()))));
            }
        });
    }

    private static IEnumerable<(string Name, Outcome Outcome)> Roads(Row row, Folder folder)
    {
        var flat = new JsonObject(row.Select(cell => KeyValuePair.Create(ColumnOf(cell.Key), (JsonNode)cell.Value)));
        var nested = new JsonObject();
        row.ToList().ForEach(cell => Set(nested, cell.Key, cell.Value));

        yield return ("JSON Lines", FromFile(folder.PathOf("row.jsonl"), flat.ToJsonString()));
        yield return ("JSON", Json.Map(JsonSerializer.SerializeToElement(flat)));
        yield return ("data reader", ByDataReader([.. row.Values]));
        yield return ("data reader with types", ByDataReader([.. row.Values.Select(WithItsType)]));
        yield return ("flat", Outcome.Of(Flat, new TextRow(Paths, [.. row.Values])));
        yield return ("structured", ByMode([.. nested.Select(field => field.Key)], [.. nested.Select(field => field.Value.ToString())]));
        yield return ("payload", ByMode(["event_payload"], [nested.ToJsonString()]));
    }

    private static Outcome ByTypedMember(Row row) => Typed.Map(ToPurchase(row));

    private static Outcome FromCsv(Row row, Folder folder) =>
        FromFile(folder.PathOf("row.csv"), $"{string.Join(",", Columns)}\n{string.Join(",", row.Values.Select(text => $"\"{text.Replace("\"", "\"\"")}\""))}\n");

    private static Outcome FromFile(string path, string text)
    {
        File.WriteAllText(path, text);
        using var source = TableSource.Open(path);
        return source.Select(Table.Map).Single();
    }

    private static Outcome ByDataReader(object[] values)
    {
        using var table = new DataTable();
        table.Columns.AddRange([.. Columns.Zip(values, (name, value) => new DataColumn(name, value.GetType()))]);
        table.Rows.Add(values);
        using var reader = table.CreateDataReader();
        reader.Read();
        return Reader.Map(reader);
    }

    private static Outcome ByMode(string[] columns, string[] cells)
    {
        using var mapper = ModeMapper.Create(columns);
        return Outcome.Of(mapper, new TextRow(columns, cells));
    }

    private static Outcome Replay(string json)
    {
        var chunk = new Chunk(new EventBatch(Outcome.Clock));
        using var batch = chunk.Batch;
        chunk.AddReplayed(new RejectedRow { Row = 1, Event = Encoding.UTF8.GetBytes(json) }, new ReplayRules(SendOptions.None, new CapiOptions()));
        return Outcome.From(batch, chunk.Failures is [{ Row: var failed }] ? new RowError(1, failed.Field, failed.Reason) { Code = failed.Code } : default);
    }

    /// <summary>A whole number as a database would hold it.</summary>
    private static object WithItsType(string text) => long.TryParse(text, out var number) && number.ToString(CultureInfo.InvariantCulture) == text ? number : text;

    private static string Verdict(Outcome outcome) =>
        outcome.Json is null ? $"{outcome.Error.Code} at {outcome.Error.Field}" : $"{string.Join(" ", Paths.Select(outcome.At))} + {outcome.Findings}";

    private static void Set(JsonNode root, string path, string text)
    {
        var names = path.Split('.');
        (names.Length == 1 ? root : root[names[0]] ??= new JsonObject())[names[^1]] = text;
    }

    private static Row With(string path, string text) => new(DirtyValues.Purchase) { [path] = text };

    private static string ColumnOf(string path) => path.Split('.')[^1];

    private static string RuleOf(string path) => $"{path}: {{ source: {ColumnOf(path)} }}";

    private static string LineOf(string path) => RuleOf(ColumnOf(path));

    private static Purchase ToPurchase(Row row) => (Purchase)Activator.CreateInstance(typeof(Purchase), [.. row.Values]);

    public sealed record Purchase(
        string EventName, string EventTime, string EventId, string ActionSource, string EventSourceUrl, string OptOut, string DataProcessingOptions,
        string DataProcessingOptionsCountry, string DataProcessingOptionsState, string Em, string Ph, string Zp, string Country, string ExternalId, string LeadId,
        string Madid, string ClientIpAddress, string ClientUserAgent, string Fbc, string Value, string Currency, string OrderId, string NumItems, string ContentName,
        string ContentType);
}
