using System.Text.Json;

namespace MetaCapi.Compiler.Tests;

public sealed class WholeRunTests
{
    private static readonly JsonElement Json = JsonElement.Parse("""{"id":"1","at":1772452800,"billing":{"phone":"+1 617 555 0143"},"lines":[{"sku":"A","n":1}]}""");

    [Theory]
    [InlineData("user_data.ph: { source: billing.phnoe }", "user_data.ph")]
    [InlineData("user_data.ph: [{ source: billing.phone }, { source: billing.mobile }]", "user_data.ph")]
    [InlineData("custom_data.tier: { concat: [tier-, { source: billing.tier }] }", "custom_data.tier")]
    [InlineData("custom_data.contents: { each: lines, fields: { id: { source: sku }, quantity: { source: n }, price: { source: prize } } }", "custom_data.contents.price")]
    [InlineData("user_data.ph: [{ source: mobile }, { source: fax }]", "user_data.ph")]
    [InlineData("user_data.ph: [{ source: billing.phone }, { source: mobile }]", null)]
    [InlineData("user_data.ph: { source: billing.phone }", null)]
    [InlineData("where: { billing.phnoe: { not: [blocked] } }", "where.billing.phnoe")]
    [InlineData("where: { billing.phone: { not: [blocked] } }", null)]
    [InlineData("user_data.ph: { coalesce: [{ source: billing.mobile }, { source: billing.phone }] }", null)]
    [InlineData("custom_data: { all: { source: lines }, content_ids: { source: id }, contents: [{ id: { source: id }, quantity: 1 }] }", null)]
    public void A_rule_that_gives_nothing_in_a_run_is_named(string rule, string? field)
    {
        var findings = Run(Hosts.Compile<JsonElement>(Yaml.With(rule)), [Json]);

        Assert.Equal(field is null ? [] : [("never_filled", field)], findings.Select(found => (found.Code, found.Field)));
    }

    [Fact]
    public void One_value_in_a_run_is_enough()
    {
        var rows = Enumerable.Range(1, 10).Select(number => new Texts(A: number == 7 ? "ann@example.com" : null, Id: $"{number}"));

        Assert.Empty(Run(Hosts.Compile<Texts>(Yaml.With("user_data.em: { source: a }")), rows));
    }

    [Theory]
    [InlineData(20, "00:00:00", "date_only_time")]
    [InlineData(20, "00:00:01", null)]
    [InlineData(19, "00:00:00", null)]
    public void Times_that_are_all_at_midnight_are_dates(int count, string lastTime, string? code)
    {
        var rows = Enumerable.Range(1, count).Select(number => new Texts(At: $"2026-03-01 {(number == count ? lastTime : "00:00:00")}", Id: $"{number}"));

        Assert.Equal(code, Run(Hosts.Compile<Texts>(Yaml.With("settings: { timezone: Asia/Tokyo }")), rows).SingleOrDefault()?.Code);
    }

    [Fact]
    public void A_lead_and_a_purchase_may_share_an_id()
    {
        var mappers = Hosts.Compile<Texts>(Yaml.With("event_name: { source: a }", "custom_data: { value: 5, currency: USD }"));

        Assert.Empty(Run(mappers, [new Texts("Lead"), new Texts("Purchase")]));
        Assert.Equal("repeated_event_id", Run(mappers, [new Texts("Lead"), new Texts("Lead")]).Single().Code);
    }

    // Each row is a batch of its own, so that nothing depends on their being together.
    private static IReadOnlyList<Finding> Run<TRow>(Mappers<TRow> mappers, IEnumerable<TRow> rows)
    {
        using var repeats = new RepeatFinder(hasLedger: false);
        using var batch = new EventBatch(Outcome.Clock);
        var audit = new RunAudit(repeats);
        foreach (var row in rows)
        {
            batch.Clear();
            Assert.True(batch.TryAdd(mappers.Generated, row, out var error), error.ToString());
            audit.Add(batch);
        }

        return audit.Findings();
    }
}
