using System.Text.Json;
using MetaCapi.Compiler.Model;

namespace MetaCapi.Compiler.Tests;

public sealed class AllocationTests
{
    private const string Ascii = "Mary Ann O'Neil";
    private const string Other = " Zoe\u0301 ΝΙΚΟΣ İstanbul 정 \"😀\" ";

    private static readonly string Mapping = Repository.Read("tests/MetaCapi.Compiler.Tests/Rows/everything.yaml");
    private static readonly Mappers<Everything> Mappers = Hosts.Compile<Everything>(Mapping);

    private static readonly string ForText = Yaml.With(
        "user_data.em: { source: a }", "user_data.fn: { source: b.name, transform: trim }", "custom_data.content_ids: { source: b.tags }");

    [Fact]
    public void The_mapping_under_test_has_every_step() => Assert.All(BuiltInSteps.All, step => Assert.Matches($@"transform: (\[[\w, ]*)?\b{step.Name}\b", Mapping));

    [Theory]
    [InlineData(Ascii)]
    [InlineData(Other)]
    public void A_typed_row_allocates_nothing(string text) => AssertNoAllocation(Mappers, Everything.Full(text));

    [Fact]
    public void A_row_with_findings_allocates_nothing()
    {
        var mappers = Hosts.Compile<Texts>(Yaml.With(
            "event_time: { source: at }",
            "event_id: { source: b }",
            "action_source: { source: id }",
            "event_source_url: { concat: ['https://shop.example/?to=', { source: a }] }",
            "data_processing_options: '[LDU]'",
            "data_processing_options_country: 0",
            "data_processing_options_state: 0",
            "user_data: { em: { source: a }, ph: (617) 555-0143, fbc: fb.1.1772452000.IwAR0, client_ip_address: 10.0.0.4 }",
            "custom_data: { value: { source: b }, currency: RMB, note: { source: a }, contents: { id: { source: b }, quantity: 1 } }"));
        var row = new Texts("ann@example.com", "NULL", At: "2026-03-02");

        Assert.Equal(
            "personal_data_in_clear missing_event_id phone_without_country unlisted_value date_only_time stale_click detail_left_out", mappers.Map(row).Findings);
        AssertNoAllocation(mappers, row);
    }

    [Fact]
    public void A_skipped_row_allocates_nothing() => AssertNoAllocation(Mappers, new Everything(), expectedCount: 0);

    [Fact]
    public void A_struct_row_is_not_boxed() =>
        AssertNoAllocation(Hosts.Compile<TypedRowTests.Lookalikes>(Yaml.With()), new TypedRowTests.Lookalikes { Id = "e1", At = Outcome.Noon });

    [Theory]
    [InlineData(Ascii)]
    [InlineData(Other)]
    public void A_row_of_a_table_or_of_json_allocates_nothing(string text)
    {
        var row = new Texts("Zoé@example.com", JsonSerializer.Serialize(new { name = text, tags = new[] { text } }));

        AssertNoAllocation(Hosts.Compile<TableRow>(ForText), row.ToTable());
        AssertNoAllocation(Hosts.Compile<JsonElement>(ForText), JsonSerializer.SerializeToElement(row));
    }

    private static void AssertNoAllocation<TRow>(Mappers<TRow> mappers, TRow row, int expectedCount = 200)
    {
        Assert.True(expectedCount == 0 || mappers.Map(row).Json is not null, mappers.Map(row).Error.ToString());
        foreach (var mapper in mappers.Both)
        {
            using var batch = new EventBatch(Outcome.Clock);

            // The runtime itself may allocate on this thread once, as when it recompiles a method; a mapper's own allocation would be in every round.
            var rounds = Enumerable.Range(0, 4).Select(_ => Fill(batch, mapper, row)).ToList();

            Assert.Equal(expectedCount, batch.Count);
            Assert.Equal(0, rounds.Min());
        }
    }

    private static long Fill<TRow>(EventBatch batch, IEventMapper<TRow> mapper, TRow row)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        batch.Clear();
        for (var i = 0; i < 200; i++)
        {
            batch.TryAdd(mapper, row, out _);
        }

        batch.Complete();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
