using System.Text.Json;
using static MetaCapi.Dynamic.Tests.Modes.Table;

namespace MetaCapi.Dynamic.Tests.Modes;

public sealed class JsonWalkTests
{
    private const string Start = $$"""{"event_name":"Lead","event_time":{{Time}},"action_source":"email",""";
    private const string User = "\"user_data\":{\"lead_id\":1}";

    [Theory]
    [InlineData("""{"em":["A@b.co",null,"n/a"]}""", """{"em":["H(a@b.co)"]}""")]
    [InlineData("""{"em":"[\"A@b.co\"]"}""", """{"em":["H(a@b.co)"]}""")]
    [InlineData("""{"em":"H(a@b.co)","ph":null,"fn":" "}""", """{"em":"H(a@b.co)"}""")]
    [InlineData("""{"\u0065m":"a@b.co"}""", """{"em":"H(a@b.co)"}""")]
    [InlineData("""{"ph":16505551212,"external_id":12345678901234567890123456789012}""", """{"ph":"H(16505551212)","external_id":"H(12345678901234567890123456789012)"}""")]
    [InlineData("""{"ph":"030 901820","country":["DE"]}""", """{"ph":"H(4930901820)","country":["H(de)"]}""")]
    [InlineData("""{"lead_id":"12345678901234567","client_ip_address":"203.0.113.7:80"}""", """{"lead_id":12345678901234567,"client_ip_address":"203.0.113.7"}""")]
    [InlineData("\"{\\\"em\\\":\\\"A@b.co\\\"}\"", """{"em":"H(a@b.co)"}""")]
    public void Match_keys_are_normalized_and_hashed_in_any_shape(string given, string expected) =>
        Assert.Equal($"{Start}\"user_data\":{WithHashes(expected)}}}", Map($"{Start}\"user_data\":{WithHashes(given)}}}"));

    [Theory]
    [InlineData("""{ "own" : { "a" : [1, "x\n", null, {"b": true}], "empty": {} } }""", """{"own":{"a":[1,"x\u000a",{"b":true}]}}""")]
    [InlineData("""{"own":1e400,"long":0.10000000000000000000000000000000001}""", """{"own":1e400,"long":0.10000000000000000000000000000000001}""")]
    [InlineData("""{"q\"\\":"\ud800"}""", "{\"q\\\"\\\\\":\"\uFFFD\"}")]
    [InlineData("""{"contents":"[{\"id\":\"a\",\"quantity\":1}]"}""", """{"contents":[{"id":"a","quantity":1}]}""")]
    [InlineData("""{"contents":{"id":"a","quantity":1},"content_ids":456}""", """{"contents":[{"id":"a","quantity":1}],"content_ids":["456"]}""")]
    public void Custom_data_is_rewritten_as_one_valid_line(string given, string expected) =>
        Assert.Equal($"{Start}{User},\"custom_data\":{expected}}}", Map($"{Start}{User},\"custom_data\":{given}}}"));

    [Theory]
    [InlineData("""{"email":"a@b.co"}""", "'email'")]
    [InlineData("""{"buyer":[{"Billing Phone":6505551212}]}""", "'Billing Phone'")]
    [InlineData("""{"email":null,"has_email":"yes","phone":true,"phone_model":"X"}""", null)]
    public void A_contact_outside_user_data_gets_the_warning_that_a_mapping_would(string customData, string? key)
    {
        var table = new Table(("event_payload", $"{Start}{User},\"custom_data\":{customData}}}"));
        using var mapper = ModeMapper.Create(table.Columns);

        Assert.StartsWith(Start, table.Map(mapper), StringComparison.Ordinal);
        Assert.Equal(key is null ? [] : [$"The key {key}"], mapper.Warnings.Select(warning => warning.Split(" goes to Meta unhashed")[0]));
    }

    [Fact]
    public void Keys_that_are_or_resemble_contacts_allocate_nothing()
    {
        var table = new Table(("event_payload", $$$"""{{{Start}}}{{{User}}},"custom_data":{"phone_model":"X","email":"a@b.co"}}"""));
        using var mapper = ModeMapper.Create(table.Columns);
        using var batch = NewBatch();
        long Map()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            batch.Clear();
            var isAdded = batch.TryAdd(mapper, table, out _);
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(isAdded);
            return allocated;
        }

        Assert.Equal(0, Enumerable.Range(0, 20).Select(_ => Map()).ToList()[^1]);
    }

    [Theory]
    [InlineData("\"user_data\":{\"email\":\"secret@b.co\"}", "user_data: Meta does not know the key 'email'. Did you mean 'em'?")]
    [InlineData("\"user_data\":{\"secret@b.co\":true}", "user_data: it has a key that Meta does not know")]
    [InlineData("\"user_data\":{\"em\":{\"raw\":\"secret@b.co\"}}", "user_data")]
    [InlineData("\"user_data\":{\"em\":[[\"secret@b.co\"]]}", "user_data")]
    [InlineData("\"user_data\":[\"secret@b.co\"]", "user_data: it is not a JSON object")]
    [InlineData("\"user_data\":\"secret@b.co\"", "user_data: it is not valid JSON")]
    [InlineData("\"user_data\":{\"ct\":\"Paris\"}", "too broad")]
    [InlineData($"{User},\"email\":\"secret@b.co\"", "Meta does not know the key 'email'")]
    [InlineData($"{User},\"event_time\":1", "event_time: it is given twice")]
    [InlineData("\"user_data\":{\"em\":\"a@b.co\",\"em\":\"secret@b.co\"}", "user_data.em: it is given twice")]
    [InlineData($"{User},\"custom_data\":{{\"value\":5,\"currency\":\"secret\"}}", "custom_data.currency")]
    [InlineData($"{User},\"opt_out\":\"secret\"", "opt_out: it is not true, false")]
    public void What_cannot_be_sent_fails_the_row_without_its_value(string members, string said)
    {
        var error = Map($"{Start}{members}}}");

        Assert.StartsWith("row 1", error, StringComparison.Ordinal);
        Assert.Contains(said, error, StringComparison.Ordinal);
        Assert.DoesNotContain("secret", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "it is empty")]
    [InlineData("[{}]", "it is not one JSON object")]
    [InlineData("{} {}", "it is not valid JSON")]
    public void A_payload_must_be_one_object(string payload, string said) => Assert.StartsWith($"row 1, event_payload: {said}", Map(payload), StringComparison.Ordinal);

    [Fact]
    public void Each_objects_keys_fit_the_mask_that_finds_repeats() =>
        Assert.All(Catalogue.FieldCatalogue.All.Append(Catalogue.FieldCatalogue.Event), field => Assert.InRange(field.Children.Count, 0, 64));

    [Fact]
    public void Extinfo_keeps_its_places()
    {
        var added = Map($$$"""{"event_name":"Lead","event_time":{{{Time}}},"action_source":"app",{{{User}}},"app_data":{"advertiser_tracking_enabled":true,"extinfo":["a2",null,"","",14]}}""");
        Assert.EndsWith("""{"advertiser_tracking_enabled":1,"extinfo":["a2","","","","14","","","","","","","","","","",""]}}""", added, StringComparison.Ordinal);
    }

    [Fact]
    public void Any_value_in_any_field_gives_an_error_or_valid_JSON_with_no_raw_match_key()
    {
        string[] values = ["null", "true", "-0", "1e400", "\"\"", "\"raw@b.co\"", "[]", "{}", "[[]]", "[null,\"raw@b.co\"]", "{\"a\":\"raw@b.co\"}", "[{\"a\":\"raw@b.co\"}]", "\"[\\\"raw@b.co\\\"\"", "\"\\ud800\""];
        var added = 0;
        foreach (var field in Catalogue.FieldCatalogue.All)
        {
            foreach (var value in values)
            {
                var members = field.Path.Split('.').Reverse().Aggregate(value, (inner, key) => $"{{\"{key}\":{inner}}}")[1..^1];
                var result = Map(field.IsMatchKey ? $"{Start}{members[..^1]},\"{(field.Name == "madid" ? "anon_id" : "madid")}\":\"m\"}}}}" : $"{Start}{User},{members}}}");
                Assert.DoesNotContain("threw", result, StringComparison.Ordinal);
                Assert.False((field.IsHashed || result[0] != '{') && result.Contains("raw@", StringComparison.Ordinal), $"{field.Path}: {result}");
                added += result[0] == '{' && JsonElement.Parse(result).ValueKind == JsonValueKind.Object ? 1 : 0;
            }
        }

        Assert.True(added > 500, $"Only {added} events were made.");
    }

    [Fact]
    public void The_manuals_payload_is_an_event()
    {
        var payload = Repository.Read("docs/modes.md").Split("```json\n")[1].Split("```")[0];
        Assert.Contains(Hash("mary@example.com"), Map(payload), StringComparison.Ordinal);
    }

    private static string Map(string payload) => new Table(("event_payload", payload)).Map();

    private static string WithHashes(string json) => System.Text.RegularExpressions.Regex.Replace(json, @"H\((.*?)\)", match => Hash(match.Groups[1].Value));
}
