using System.Text.Json;
using static MetaCapi.Etl.Tests.Jobs.JobRig;

namespace MetaCapi.Etl.Tests.Jobs;

/// <summary>A gate reads a value as the job's mapping does.</summary>
public sealed class GateReadingTests : IDisposable
{
    private const string German = "settings: {culture: de-DE}";
    private const string American = "settings: {culture: en-US}";
    private const string Tokyo = "settings: {timezone: Asia/Tokyo}";
    private const string SentAsTime = "original_event_data: {event_time: {source: v}}";
    private const string SentAsId = "original_event_data: {order_id: {source: v}}";
    private const string DayFirstDigits = "original_event_data: {event_time: {source: v, format: ddMMyyyy}}";

    private readonly JobRig _rig = new();

    [Theory]
    [InlineData(German, "rule: range, max: 1000", "1.234;999", "1")]
    [InlineData(German, "rule: range, max: 1000", "1.234;19.90;1,234", "1")]
    [InlineData(American, "rule: range, max: 1000", "1.234;1,234", "2")]
    [InlineData(German, "rule: range, min: 1.234, max: 1.5", "1,234;1,233", "2")]
    [InlineData("", "rule: range, max: 1000", "1,234;5", "1")]

    // 2026-03-01T00:00:00Z is 1772323200.
    [InlineData("", "rule: range, min: 2026-03-01", "1772323200;1772323199;1772323200000;1772323199999", "2, 4")]
    [InlineData(Tokyo, "rule: range, min: 2026-03-01T00:00:00Z", "2026-03-01 09:00;2026-03-01 08:59", "2")]
    [InlineData(Tokyo, "rule: range, min: 2026-03-01", "2026-02-28T15:00:00Z;2026-02-28T14:59:59Z;2026-03-01", "2")]
    [InlineData(German, "rule: range, min: 2026-04-01", "03/04/2026;04/03/2026", "2")]
    [InlineData(American, "rule: range, min: 2026-04-01", "03/04/2026;04/03/2026", "1")]
    [InlineData(American, "rule: range, min: 25/03/2026", "2026-03-25;2026-03-24", "2")]
    [InlineData(DayFirstDigits, "rule: range, min: 2026-04-01", "01042026;31032026", "2")]
    [InlineData("", "rule: not_null", "a;NULL;n/a;\\N;Null", "2, 3, 4")]
    [InlineData(SentAsId, "rule: not_null", "a;{{order_id}}", "2")]
    [InlineData(SentAsId, "rule: unique", "42;42.0;042;NULL;NULL", "2")]
    [InlineData("", "rule: unique", "1.1;1.10;42;42.0;42", "5")]
    [InlineData("", "rule: one_of, values: [1, 2]", "1;2.0;3", "3")]
    [InlineData("", "rule: one_of, values: [true]", "true;1.0;-1;0", "4")]
    [InlineData("", "rule: one_of, values: [Y, paid]", "Y;y;yes;Paid;paid;", "2, 3, 4")]
    [InlineData(German, "rule: one_of, values: [1000]", "1.000;1,000", "2")]
    public async Task A_rule_reads_as_the_mapping_does(string mapping, string rule, string values, string broken) =>
        Assert.Equal(broken, await _rig.BrokenRowsAsync($"{Mapping}\n{mapping}", $"quality: {{column: v, {rule}}}", values));

    [Theory]
    [InlineData("", "type: boolean", "1.0;-1;0.0;2", "4")]
    [InlineData("", "nullable: false", "a;NULL", "2")]
    [InlineData(German, "type: integer", "1.234;1,234", "2")]
    [InlineData("", "type: integer", "12345678901234567890;6.11824E+12", "2")]
    [InlineData(DayFirstDigits, "type: timestamp", "01042026;04312026;2026-04-01", "2, 3")]
    [InlineData(SentAsTime, "type: timestamp", "03/04/2026;2026-04-03", "1")]
    [InlineData(SentAsTime + "\n" + German, "type: timestamp", "03/04/2026;x", "2")]
    [InlineData("attribution_data: {attribution_share: {source: v}}", "type: number", "1,234;5", "1")]
    [InlineData("where: {v: {min: 1}}", "type: number", "1,234;5", "1")]
    [InlineData("", "type: number", "1,234;x", "2")]
    public async Task A_type_reads_as_the_mapping_does(string mapping, string type, string values, string broken) =>
        Assert.Equal(broken, await _rig.BrokenRowsAsync($"{Mapping}\n{mapping}", $"schema: {{name: v, {type}}}", values));

    [Theory]
    [InlineData("{source: money}", "USD", "CLP")]
    [InlineData("{source: money, default: CLP}", "usd", "")]
    [InlineData("{source: money, map: {us: USD, cl: CLP}}", "us", "CL")]
    [InlineData("{coalesce: [{source: money}, CLP]}", "USD", "")]
    public async Task An_amount_is_read_in_its_rows_currency(string currency, string dollars, string pesos)
    {
        _rig.Folder.Write("m.capi.yaml", Mapping.Replace("currency: USD", $"currency: {currency}", StringComparison.Ordinal));
        _rig.Folder.Write("orders.csv", $"money,{OrderColumns}{dollars},{Order("a", total: "19.90")}{pesos},{Order("b", total: "19.990")}");

        Assert.EndsWith(" rows: row 2.", await _rig.FailureAsync("source: orders.csv\nquality: {column: total, rule: range, max: 1000}" + Tail));
    }

    [Fact]
    public async Task The_amount_that_passes_is_the_amount_that_is_sent()
    {
        _rig.Folder.Write("m.capi.yaml", Mapping.Replace("USD", "CLP", StringComparison.Ordinal));
        _rig.Folder.Write("orders.csv", OrderColumns + Order("a", total: "19.990"));

        await _rig.RunAsync("source: orders.csv\nquality: {column: total, rule: range, min: 19990, max: 19990}" + Tail);

        var sent = JsonElement.Parse(Assert.Single(_rig.Sandbox.Events).Json.ToString()!);
        Assert.Equal(19990, sent.GetProperty("custom_data").GetProperty("value").GetDecimal());
    }

    [Theory]
    [InlineData("{column: value, rule: range, max: 1000}")]
    [InlineData("{column: event_id, rule: unique}")]
    public async Task Without_a_mapping_the_columns_names_say_how_they_are_read(string rule)
    {
        _rig.Folder.Write("orders.csv", $"""
            event_name,event_time,event_id,email,value,currency
            Purchase,{Time(0)},42,a@example.com,19.90,USD
            Purchase,{Time(0)},42.0,b@example.com,19.990,CLP
            """);

        Assert.EndsWith(" rows: row 2.", await _rig.FailureAsync($"source: orders.csv\nquality: {rule}\ndestination: {{pixel_id: '1'}}"));
    }

    [Fact]
    public async Task In_structured_mode_a_member_is_read_as_its_field()
    {
        _rig.Folder.Write("orders.jsonl", $$$"""
            {"event_name":"Purchase","event_time":"{{{Time(0)}}}","user_data":{"em":"a@example.com"},"custom_data":{"value":"19.990","currency":"CLP"}}
            """);

        await _rig.RunAsync("source: orders.jsonl\nquality: {column: custom_data.value, must: {min: 19990}}\ndestination: {pixel_id: '1'}");

        Assert.Equal(1, _rig.Sandbox.RequestCount);
    }

    [Fact]
    public async Task Namibia_is_a_country_and_not_a_missing_value()
    {
        var mapping = Mapping.Replace("em: {source: email}", "em: {source: email}, country: {source: v}", StringComparison.Ordinal);

        Assert.Equal("2", await _rig.BrokenRowsAsync(mapping, "quality: {column: v, rule: not_null}", "NA;N/A"));
    }

    [Fact]
    public async Task A_pixel_id_from_a_column_is_read_as_an_id()
    {
        _rig.Folder.Write("orders.csv", $"pixel,{OrderColumns}77.0,{Order("a")}");

        var summary = await _rig.RunAsync("source: orders.csv\nmapping: m.capi.yaml\ndestination: {pixel_id: {source: pixel}}");

        Assert.Equal(("77", 1), (summary.Total.PixelId, summary.Total.EventsReceived));
    }

    public void Dispose() => _rig.Dispose();
}
