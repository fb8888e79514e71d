using MetaCapi.Testing;
using static MetaCapi.Cli.Tests.Orders;

namespace MetaCapi.Cli.Tests;

public sealed class ModeTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task Flat_columns_are_hashed_and_the_unused_ones_named()
    {
        _workspace.Write("t.csv", $"Event Name,event_time,event_id,E-mail,value,currency,notes\nPurchase,{AnHourAgo},1,A@example.com,5,usd,private\nLead,{AnHourAgo},2,b@example.com,,,\n");

        var outcome = (await _workspace.RunAsync("preview t.csv")).Is(0, "flat mode", "Unused columns: 'notes'");

        Assert.Equal([Hash("a@example.com"), Hash("b@example.com")], outcome.Json.Select(added => added.At("user_data.em")));
        Assert.Equal("""{"value":5,"currency":"USD"}""", outcome.Json[0].At("custom_data"));
        Assert.All(outcome.Json, added => Assert.Equal("website", added.At("action_source")));
        Assert.Single(outcome.Error.Split('\n'), line => line.Contains("are sent as website", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Structs_of_a_Parquet_file_are_read_in_structured_mode()
    {
        SampleParquet.Write(_workspace.PathOf("t.parquet"), $$"""
            SELECT 'Purchase' AS event_name, TIMESTAMPTZ '{{AnHourAgo}}' AS event_time, 'e1' AS event_id, 7 AS batch,
                   {em: ['A@example.com', 'b@example.com'], ph: '030 901820', country: 'Germany'} AS user_data,
                   {value: 12.5, currency: 'eur', contents: [{id: '007', quantity: 2}]} AS custom_data
            """);

        var added = Assert.Single((await _workspace.RunAsync("preview t.parquet --action-source physical_store")).Is(0, "structured mode", "'batch'").Json);

        Assert.Equal($$"""{"em":["{{Hash("a@example.com")}}","{{Hash("b@example.com")}}"],"ph":"{{Hash("4930901820")}}","country":"{{Hash("de")}}"}""", added.At("user_data"));
        Assert.Equal("""{"value":12.5,"currency":"EUR","contents":[{"id":"007","quantity":2}]}""", added.At("custom_data"));
        Assert.Equal("physical_store", added.At("action_source"));
    }

    [Fact]
    public async Task Payloads_are_hashed_on_their_way_and_a_broken_one_fails_alone()
    {
        await using var sandbox = await CapiSandbox.StartAsync();
        var payload = $$$"""{"event_name":"Lead","event_time":"{{{AnHourAgo}}}","user_data":{"em":"A@example.com"}}""".Replace("\"", "\"\"", StringComparison.Ordinal);
        _workspace.Write("t.csv", $"id,event_payload\n1,\"{payload}\"\n2,{{secret@example.com\n");

        var outcome = (await _workspace.RunAsync($"send t.csv --pixel-id 1 --endpoint {sandbox.Endpoint}")).Is(1, "payload mode", "row 2, event_payload: it is not valid JSON", "are sent as website");

        Assert.Equal(Hash("a@example.com"), Assert.Single(sandbox.Events).Json.At("user_data.em"));
        Assert.DoesNotContain("secret@", outcome.Output + outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("preview -")]
    [InlineData("send - --sandbox --batch-size 1")]
    public async Task An_email_in_custom_data_is_warned_of_once(string command)
    {
        using var workspace = new Workspace();
        var row = $$$"""{"event_name":"Lead","event_time":"{{{Orders.AnHourAgo}}}","user_data":{"external_id":1},"custom_data":{"email":"a@example.com"}}""";

        var outcome = (await workspace.RunAsync(command, $"{row}\n{row}\n")).Is(0);

        Assert.Single(outcome.Error.Split('\n'), line => line.StartsWith("warning: The key 'email' goes to Meta unhashed", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Columns_that_make_no_event_point_to_init() =>
        (await _workspace.RunAsync("preview -", Csv(1))).Is(2, "event_name", "metacapi init");

    [Fact]
    public async Task JSON_without_rows_is_no_error() => Assert.Empty((await _workspace.RunAsync("preview -", "[]")).Is(0, "0 rows read").Output);
}
