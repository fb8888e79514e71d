namespace MetaCapi.Compiler.Tests;

public sealed class TypedRowTests
{
    private static readonly Everything Full = Everything.Full("Zoé");

    [Fact]
    public void A_key_of_ones_own_keeps_the_type_of_its_column()
    {
        var columns = "text flag byte short int uint long ulong decimal double float char guid datetime offset date time span ip uri status json object bytes extras".Split(' ');
        var mappers = Hosts.Compile<Everything>(Yaml.With(columns.Select(column => $"custom_data.{column}: {{ source: {column} }}")));

        mappers.Map(Full).Has("custom_data", """
            {"text":"Zoé","flag":true,"byte":255,"short":-3,"int":456,"uint":4294967295,"long":12345678901234567,"ulong":18446744073709551615,
            "decimal":19.9,"double":0.1,"float":19.9,"char":"F","guid":"3f2504e0-4f89-41d3-9a0c-0305e82c3301",
            "datetime":"2026-03-02T13:00:00","offset":"2026-03-02T07:00:00-05:00","date":"1997-02-16","time":"13:00:05","span":"01:30:00",
            "ip":"::ffff:203.0.113.7","uri":"https://shop.example/a%20b?q=é","status":"on-hold",
            "json":{"tags":["x","y"],"total":1.5,"lines":[{"id":"j","quantity":2}]},"object":7,"bytes":"ab01","extras":{"Gift Note":"hi","sizes":[1,2]}}
            """);
        mappers.Map(new Everything()).Has("custom_data", """{"byte":0,"uint":0,"ulong":0}""");
    }

    [Fact]
    public void Metas_fields_convert_their_columns()
    {
        var mappers = Hosts.Compile<Everything>(Yaml.With(
            "opt_out: { source: flag }",
            "user_data: { db: { source: date }, doby: { source: offset }, ge: { source: char }, external_id: { source: guid }, client_ip_address: { source: ip }, lead_id: { source: long } }",
            "custom_data: { value: { source: double }, currency: USD, order_id: { source: decimal }, content_ids: { source: int }, num_items: { source: status } }"));

        var outcome = mappers.Map(Full);

        outcome.Has("opt_out", "true");
        outcome.Has("user_data", """{"db":"H(19970216)","doby":"H(2026)","ge":"H(f)","external_id":"H(3f2504e0-4f89-41d3-9a0c-0305e82c3301)","client_ip_address":"203.0.113.7","lead_id":12345678901234567}""");
        outcome.Has("custom_data", """{"value":0.1,"currency":"USD","order_id":"19.9","content_ids":["456"],"num_items":2}""");

        var purchases = Hosts.Compile<Everything>(Yaml.With("event_name: Purchase", "custom_data: { value: { source: double }, currency: USD }"));
        purchases.Map(Full with { Double = double.NaN }).Has("", "error custom_data.value: it is not a finite number");
        purchases.Map(Full with { Double = 1e17 }).Has("", "error custom_data.value: it is a floating-point number too large to be exact");
    }

    [Fact]
    public void A_time_without_an_offset_is_read_in_the_mappings_zone()
    {
        var mappers = Hosts.Compile<Everything>(Yaml.With(
            "settings: { timezone: Europe/Berlin }",
            "original_event_data.event_time: { coalesce: [{ source: datetime }, { source: offset }, { source: date }, { source: long }, { source: double }] }"));
        Everything[] noon =
        [
            new() { DateTime = new DateTime(2026, 3, 2, 13, 0, 0) },
            new() { DateTime = Outcome.Noon.UtcDateTime },
            new() { DateTime = Outcome.Noon.LocalDateTime },
            new() { Offset = Outcome.Noon.ToOffset(TimeSpan.FromHours(9)) },
            new() { Long = 1772452800000 },
            new() { Double = 1772452800.25 },
        ];

        Assert.All(noon, row => mappers.Map(row).Has("original_event_data.event_time", "1772452800"));
        mappers.Map(new() { Date = new DateOnly(2026, 3, 2) }).Has("original_event_data.event_time", "1772406000");
    }

    [Fact]
    public void Names_find_fields_inherited_members_attributes_and_nested_values()
    {
        string[] names = ["FIELD", "legacy_code", "Legacy Code", "code", "e-mail.address", "buyer.referrer.name", "best.price", "json.total", "extras.gift_note"];
        var mappers = Hosts.Compile<Everything>(Yaml.With($"custom_data.x: [{string.Join(", ", names.Select(name => $"{{ source: {name} }}"))}]"));

        mappers.Map(Full).Has("custom_data.x", """["field","code","code","code","Ann@Example.com","Bob",2,1.5,"hi"]""");
        mappers.Map(new Everything { Buyer = new Buyer(null, null, null) }).Has("custom_data", "absent");
    }

    [Fact]
    public void An_exact_name_beats_an_attribute_which_beats_a_loose_match()
    {
        var mappers = Hosts.Compile<Lookalikes>(Yaml.With("custom_data.x: [{ source: Total }, { source: order_id }, { source: OrderId }]"));

        mappers.Map(new Lookalikes("e1", Outcome.Noon, Total: 1, Net: 2, OrderId: 3, Number: 4, Order_ID: 5)).Has("custom_data.x", "[1,4,3]");
        Assert.Equal(
            "'ORDERID' fits both 'OrderId' and 'Number'. Spell it exactly as one of them.",
            Assert.Single(Hosts.Diagnose<Lookalikes>(Yaml.With("custom_data.x: { source: ORDERID }"))).Message);
    }

    [Fact]
    public void Collections_become_arrays_without_their_missing_items()
    {
        var mappers = Hosts.Compile<Everything>(Yaml.With(
            "user_data: { anon_id: z, em: { source: list }, external_id: { source: set } }",
            "custom_data.content_ids: [{ source: numbers }, { source: json.tags, transform: upper }, { source: sequence, default: spare }]",
            "custom_data.first: { coalesce: [{ source: array }, { source: text }, nothing], transform: upper }",
            "custom_data.statuses: { source: statuses, map: { paid: 1, on-hold: 2 } }",
            "custom_data.people: { each: buyers, fields: { name: { source: name }, known: { source: emails, transform: [normalize, sha256] } } }",
            "custom_data.contents: { each: lines, fields: { id: { source: sku }, quantity: { source: quantity }, item_price: { source: price } } }"));

        var outcome = mappers.Map(Full);

        outcome.Has("user_data", """{"anon_id":"z","em":["H(a@example.com)"],"external_id":["H(00000000-0000-0000-0000-000000000001)"]}""");
        outcome.Has("custom_data", """
            {"content_ids":["1","3","X","Y","s"],"first":["A","B"],"statuses":[1,2],"people":[{"name":"Cy","known":["H(c@example.com)"]}],
            "contents":[{"id":"007","quantity":2,"item_price":1.5},{"id":"b","quantity":1}]}
            """);
        Assert.Equal("em", outcome.UnusableKeys);
        mappers.Map(new Everything()).Has("custom_data", """{"content_ids":["spare"],"first":["NOTHING"]}""");
        mappers.Map(new Everything { Array = [null], Text = "t", Sequence = "pq".Select(c => $"{c}") }).Has("custom_data", """{"content_ids":["p","q"],"first":["T"]}""");
    }

    [Theory]
    [InlineData("{ source: elements }", """[{"id":"5","quantity":1}]""")]
    [InlineData("[{ source: elements }, { source: json.lines }]", """[{"id":"5","quantity":1},{"id":"j","quantity":2}]""")]
    public void Contents_may_come_whole_from_a_list_of_json(string rule, string expected) =>
        Hosts.Compile<Everything>(Yaml.With($"custom_data.contents: {rule}")).Map(Full).Has("custom_data.contents", expected);

    [Fact]
    public void Conditions_compare_typed_columns()
    {
        var mappers = Hosts.Compile<Everything>(Yaml.With("where: { flag: true, status: { not: [gone, open] }, decimal: { min: 0.01 }, int: [456, 7] }"));

        Assert.NotNull(mappers.Map(Full).Json);
        Assert.All(
            [Full with { Flag = false }, Full with { Flag = null }, Full with { Status = Status.Cancelled }, Full with { Decimal = 0 }, Full with { Int = 8 }],
            row => Assert.True(mappers.Map(row).Error.IsSkipped));
    }

    [Fact]
    public void A_lone_surrogate_becomes_a_replacement_character_in_its_own_field()
    {
        var outcome = Hosts.Compile<Texts>(Yaml.With("custom_data: { p: { source: a }, q: { source: b } }")).Map(new Texts("x\ud83d", "\ude00\",\"z"));

        outcome.Has("custom_data", "{\"p\":\"x\ufffd\",\"q\":\"\ufffd\\\",\\\"z\"}");
    }

    public readonly record struct Lookalikes(
        string Id,
        DateTimeOffset At,
        int Total,
        [property: System.Text.Json.Serialization.JsonPropertyName("Total")] int Net,
        int OrderId,
        [property: System.ComponentModel.DataAnnotations.Schema.Column("order_id")] int Number,
        int Order_ID);
}
