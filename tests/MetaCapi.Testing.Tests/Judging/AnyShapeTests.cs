using System.Text.Json.Nodes;

namespace MetaCapi.Testing.Tests.Judging;

public sealed class AnyShapeTests
{
    private static readonly string[] Values =
        ["null", "true", "0", "-1", "1e999", "1.5", "99999999999999999999", "\"\"", "\" \"", "\"x\"", "\"LDU\"", "[]", "[null]", "[[]]", "[\" \"]", "[{}]", "{}", "{\"a\":1}"];

    [Theory]
    [InlineData("website")]
    [InlineData("app")]
    [InlineData("physical_store")]
    [InlineData("business_messaging")]
    public async Task Any_value_in_any_field_gets_a_verdict_and_never_an_exception(string source)
    {
        var full = Rig.Event(changes: $"'action_source':'{source}'," + """
            'event_name':'Purchase','messaging_channel':'whatsapp','opt_out':false,
            'data_processing_options':['LDU'],'data_processing_options_country':1,'data_processing_options_state':1000,
            'user_data':{'em':['HASH'],'lead_id':123456789012345,'page_id':'1','fbc':'fb.1.1772452000000.A','client_ip_address':''},
            'custom_data':{'value':1,'currency':'USD','order_id':'1','item_number':'1','event_source':'crm','own':1,'contents':[{'id':'a','quantity':1}],'store_data':{'store_page_id':1}},
            'app_data':{'advertiser_tracking_enabled':1,'extinfo':['a2','','','','14','','','','','','','','','','','']},
            'attribution_data':{'attribution_share':1}
            """);
        await using var rig = await Rig.StartAsync();
        Assert.Equal("200: 1", (await rig.SendAsync(full)).Outcome);

        for (var place = 0; place < Descendants(JsonNode.Parse(full)).Count(); place++)
        {
            foreach (var value in Values)
            {
                var json = JsonNode.Parse(full);
                Descendants(json).ElementAt(place).ReplaceWith(JsonNode.Parse(value));

                Assert.Matches(@"^(200: 1|400: 100/2804\d{3})$", (await rig.SendAsync(json.ToJsonString())).Outcome);
            }
        }
    }

    private static IEnumerable<JsonNode> Descendants(JsonNode node)
    {
        var children = node is JsonObject members ? members.Select(member => member.Value) : node as JsonArray ?? [];
        return children.SelectMany(child => Descendants(child).Prepend(child));
    }
}
