using System.Globalization;
using System.Text.Json;

namespace MetaCapi.Compiler.Tests;

/// <summary>The files of tests/cases, end to end.</summary>
public sealed class SharedCaseTests
{
    private static readonly Dictionary<string, Mappers<Texts>> ByField = [];

    public static TheoryData<string> NormalizationLines => [.. File.ReadLines(Repository.PathOf("tests/cases/normalization.jsonl"))];

    [Theory]
    [MemberData(nameof(NormalizationLines))]
    public void A_mapper_hashes_each_normalization_case(string line)
    {
        var example = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(line);
        var (field, input) = (example["field"].GetString(), example["input"].GetString());
        if (!ByField.TryGetValue(field, out var mappers))
        {
            ByField[field] = mappers = Hosts.Compile<Texts>(Yaml.With("user_data.country: { source: b }", $"user_data.{field}: {{ source: a }}"));
        }

        mappers.Map(new Texts(input, example["country"].GetString())).Has($"user_data.{field}",
            example["sha256"].GetString() is { } digest ? $"\"{digest}\"" : string.IsNullOrWhiteSpace(input) ? "absent" : "unusable");
    }

    [Theory]
    [InlineData("", "\n")]
    [InlineData("\uFEFF", "\r\n")]
    public void The_classic_mapping_keeps_its_meaning_however_it_is_saved(string mark, string newline)
    {
        var mappers = Hosts.Compile<Order>(mark + Repository.Read("tests/cases/classic.capi.yaml").ReplaceLineEndings(newline));

        var outcome = mappers.Map(new Order("A-1", " Ann@Example.com ", "+1 (202) 555-0143", 19.90m, "USD", Outcome.Noon));

        Assert.Equal(
            Outcome.WithHashes("""{"event_name":"Purchase","event_time":1772452800,"action_source":"website","user_data":{"em":"H(ann@example.com)","ph":"H(12025550143)"},"custom_data":{"value":19.9,"currency":"currency","order_id":"A-1"}}"""),
            outcome.Json);
        Assert.Contains("unlisted_value", outcome.Findings);
        Assert.Equal([("CAPI103", 2, 1), ("CAPI104", 8, 10), ("CAPI101", 20, 13), ("CAPI102", 20, 13)], mappers.Warnings.Select(found => (found.Id, found.Line, found.Column)));
        Assert.Contains("{source: currency}", mappers.Warnings[^1].Message);
    }

    [Fact]
    public void The_reference_mapping_has_no_warning() => Assert.Empty(Hosts.Diagnose<TableRow>(Repository.Read("tests/cases/reference.capi.yaml")));

    [Theory]
    [InlineData("tr-TR")]
    [InlineData("de-DE")]
    [InlineData("sv-SE")]
    [InlineData("ar-SA")]
    public void The_hosts_culture_changes_neither_compiling_nor_mapping(string culture)
    {
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo(culture);
        try
        {
            var mappers = Hosts.Compile<Order>(Yaml.With(
                "where: { amount: { min: -0.5 } }",
                "event_time: { source: CREATED_AT }",
                "event_id: { concat: [{ source: ORDER_ID }, /, { source: amount }, /, { source: created_at }] }",
                "user_data: { fn: { source: email }, anon_id: { source: order_id } }",
                "custom_data: { value: { source: amount }, currency: INR, net_revenue: -1.5, id: { source: currency, map: { }, default: -2.5 } }"));

            var outcome = mappers.Map(new Order("I", "IRIS", null, 19.90m, "USD", Outcome.Noon));

            outcome.Has("user_data.fn", "\"H(iris)\"");
            outcome.Has("event_id", "\"I/19.9/2026-03-02T12:00:00Z\"");
            outcome.Has("custom_data", """{"value":19.9,"currency":"INR","net_revenue":-1.5,"id":-2.5}""");
            Assert.Empty(mappers.Warnings);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    public sealed record Order(string OrderId, string? Email, string? Phone, decimal Amount, string Currency, DateTimeOffset CreatedAt);
}
